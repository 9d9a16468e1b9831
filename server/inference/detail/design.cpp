#include "server/inference/detail/design.hpp"

#include <fmt/core.h>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <map>
#include <stdexcept>

#include <algorithm>

namespace firn::inference::detail {
namespace {

// The solvers are dense: their time grows with the square of this, times the rows.
constexpr std::size_t most_linked_coefficients = 250;

void number_unknowns(const Design& design, Block& block) {
  std::map<std::size_t, std::size_t> place;
  for (const std::vector<std::size_t>& estimate_of : design.estimate_of) {
    std::vector<std::size_t>& unknown = block.unknown.emplace_back();
    for (const std::size_t row : block.rows) {
      const auto [entry, added] = place.try_emplace(estimate_of[row], place.size());
      if (added) block.estimates.push_back(entry->first);
      unknown.push_back(entry->second);
    }
  }
}

// What is held and what is fitted; then, for each slot of each row, the first row with the same estimate, and
// its own factor over that row's.
using Pattern = std::vector<std::pair<std::size_t, double>>;

Pattern pattern_of(const Model& model, const Design& design, const std::vector<bool>& used) {
  Pattern pattern;
  for (const Dependence& one : model.parameters)
    pattern.emplace_back(one.fits_a_power() ? 1 : 0, one.held.value_or(0));
  std::map<std::size_t, std::size_t> first_rows;
  for (std::size_t slot = 0; slot < design.slots.size(); ++slot) {
    for (std::size_t row = 0; row < used.size(); ++row) {
      if (!used[row]) continue;
      const std::size_t first = first_rows.try_emplace(design.estimate_of[slot][row], row).first->second;
      pattern.emplace_back(first, design.factor[slot][row] / design.factor[slot][first]);
    }
  }
  return pattern;
}

std::vector<double> bases_of(const Dataset& data, const ScaleTerm& term) {
  return positive_numbers(data, term.column, "the base of a power");
}

std::vector<double> fixed_factors(const Dataset& data, const std::optional<ScaleTerm>& term) {
  if (!term || term->fitted) return std::vector(data.rows(), 1.0);
  std::vector<double> factors = bases_of(data, *term);
  for (std::size_t row = 0; row < data.rows(); ++row) {
    factors[row] = std::pow(factors[row], term->power);
    if (std::isnormal(factors[row])) continue;
    throw std::invalid_argument(
        fmt::format("'{}' to the power {} is out of range in row {}; use a smaller power", term->column,
                    term->power, row + 1));
  }
  return factors;
}

}  // namespace

std::vector<DistinctModel> distinct_models(const std::vector<Model>& models,
                                           const std::vector<Design>& designs,
                                           const std::vector<bool>& used) {
  std::vector<DistinctModel> kept;
  std::vector<Pattern> patterns;
  for (std::size_t m = 0; m < models.size(); ++m) {
    Pattern pattern = pattern_of(models[m], designs[m], used);
    const auto twin = std::ranges::find_if(patterns, [&](const Pattern& other) {
      return std::ranges::equal(pattern, other, [](const auto& a, const auto& b) {
        return a.first == b.first && same_number(a.second, b.second);
      });
    });
    if (twin != patterns.end() && models[m].candidate) continue;
    kept.push_back({m, twin == patterns.end() ? "" : models[kept[twin - patterns.begin()].index].name});
    patterns.push_back(std::move(pattern));
  }
  return kept;
}

Design make_design(const Dataset& data, const Model& model) {
  Design design;
  for (std::size_t parameter = 0; parameter < model.parameters.size(); ++parameter) {
    const auto& [columns, scale, held] = model.parameters[parameter];
    if (held) continue;
    Grouping grouping = group_rows(data, columns);
    for (std::size_t& group : grouping.of_row) group += design.estimates.size();
    design.slots.push_back({parameter});
    design.estimate_of.push_back(std::move(grouping.of_row));
    design.factor.push_back(fixed_factors(data, scale));
    for (Group& group : grouping.groups) {
      design.estimates.push_back({.name = model.law->parameters[parameter].name,
                                  .group = std::move(group),
                                  .scale = scale,
                                  .determined = true});
    }
  }
  for (std::size_t parameter = 0; parameter < model.parameters.size(); ++parameter) {
    const std::optional<ScaleTerm>& scale = model.parameters[parameter].scale;
    if (!scale || !scale->fitted) continue;
    design.slots.push_back({parameter, true});
    design.estimate_of.emplace_back(data.rows(), design.estimates.size());
    design.factor.push_back(bases_of(data, *scale));
    design.estimates.push_back(
        {.name = power_name(model.law->parameters[parameter].name), .is_power = true, .determined = true});
  }
  return design;
}

std::vector<Block> find_blocks(const Design& design, const std::vector<bool>& used, const Model& model) {
  boost::disjoint_sets_with_storage<> linked(design.estimates.size());
  for (const std::vector<std::size_t>& estimate_of : design.estimate_of) {
    for (std::size_t row = 0; row < used.size(); ++row) {
      if (used[row]) linked.union_set(design.estimate_of[0][row], estimate_of[row]);
    }
  }
  std::map<std::size_t, std::size_t> block_of;
  std::vector<Block> blocks;
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (!used[row]) continue;
    const auto [entry, added] =
        block_of.try_emplace(linked.find_set(design.estimate_of[0][row]), blocks.size());
    if (added) blocks.emplace_back();
    blocks[entry->second].rows.push_back(row);
  }
  for (Block& block : blocks) {
    number_unknowns(design, block);
    if (block.estimates.size() > most_linked_coefficients) {
      throw std::invalid_argument(fmt::format(
          "model \"{}\" links {} coefficients, and the limit is {}; group by columns with fewer values, or "
          "write column^power for a continuous one",
          model.name, block.estimates.size(), most_linked_coefficients));
    }
  }
  return blocks;
}

std::vector<double> positive_numbers(const Dataset& data, std::string_view column, std::string_view need,
                                     bool allow_zero) {
  std::vector<double> values = data.numbers(column);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (values[row] > 0 || (allow_zero && values[row] == 0)) continue;
    throw std::invalid_argument(
        fmt::format("'{}' is {} in row {}, but {} must be {}; correct the row or leave it out", column,
                    values[row], row + 1, need, allow_zero ? "zero or more" : "above zero"));
  }
  return values;
}

void flag(Estimate& estimate, std::string_view reason) {
  if (estimate.determined) estimate.reason = reason;
  estimate.determined = false;
}

}  // namespace firn::inference::detail
