#include "server/analysis/detail/design.hpp"

#include <fmt/core.h>
#include <cmath>
#include <map>
#include <stdexcept>

#include <algorithm>
#include "server/analysis/detail/disjoint_sets.hpp"

namespace firn::analysis::detail {
namespace {

// The solvers are dense: their time grows with the square of this, times the rows.
constexpr std::size_t most_linked_coefficients = 250;

void number_unknowns(const Design& design, Block& block) {
  std::map<std::size_t, std::size_t> place;
  block.unknown.resize(block.rows.size());
  for (std::size_t parameter = 0; parameter < 2; ++parameter) {
    block.first_count = block.estimates.size();
    for (std::size_t i = 0; i < block.rows.size(); ++i) {
      const auto [entry, added] =
          place.try_emplace(design.estimate_of[block.rows[i]][parameter], place.size());
      if (added) block.estimates.push_back(entry->first);
      block.unknown[i][parameter] = entry->second;
    }
  }
}

// For each parameter of each row, the first row with the same coefficient, and its own factor over that
// row's.
using Pattern = std::vector<std::pair<std::size_t, double>>;

Pattern pattern_of(const Design& design, const std::vector<bool>& used) {
  Pattern pattern;
  std::map<std::size_t, std::size_t> first_rows;
  for (std::size_t row = 0; row < used.size(); ++row) {
    for (std::size_t parameter = 0; used[row] && parameter < 2; ++parameter) {
      const std::size_t first = first_rows.try_emplace(design.estimate_of[row][parameter], row).first->second;
      pattern.emplace_back(first, design.factor[row][parameter] / design.factor[first][parameter]);
    }
  }
  return pattern;
}

}  // namespace

std::vector<DistinctModel> distinct_models(const std::vector<Model>& models,
                                           const std::vector<Design>& designs,
                                           const std::vector<bool>& used) {
  std::vector<DistinctModel> kept;
  std::vector<Pattern> patterns;
  for (std::size_t m = 0; m < models.size(); ++m) {
    Pattern pattern = pattern_of(designs[m], used);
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
  design.estimate_of.resize(data.rows());
  design.factor.assign(data.rows(), {1, 1});
  for (std::size_t parameter = 0; parameter < 2; ++parameter) {
    const auto& [columns, scale] = model.parameters[parameter];
    const std::string name(law_info(model.law).parameters[parameter].name);
    Grouping grouping = group_rows(data, columns);
    for (std::size_t row = 0; row < data.rows(); ++row) {
      design.estimate_of[row][parameter] = design.estimates.size() + grouping.of_row[row];
    }
    for (Group& group : grouping.groups) {
      design.estimates.push_back(
          {.name = name, .group = std::move(group), .scale = scale, .determined = true});
    }
    if (!scale) continue;
    const std::vector<double> bases = positive_numbers(data, scale->column, "the base of a power");
    for (std::size_t row = 0; row < data.rows(); ++row) {
      design.factor[row][parameter] = std::pow(bases[row], scale->power);
      if (!std::isnormal(design.factor[row][parameter])) {
        throw std::invalid_argument(
            fmt::format("'{}' to the power {} is out of range in row {}; use a smaller power", scale->column,
                        scale->power, row + 1));
      }
    }
  }
  return design;
}

std::vector<Block> find_blocks(const Design& design, const std::vector<bool>& used, const Model& model) {
  DisjointSets linked(design.estimates.size());
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (used[row]) linked.join(design.estimate_of[row][0], design.estimate_of[row][1]);
  }
  std::map<std::size_t, std::size_t> block_of;
  std::vector<Block> blocks;
  for (std::size_t row = 0; row < used.size(); ++row) {
    if (!used[row]) continue;
    const auto [entry, added] = block_of.try_emplace(linked.find(design.estimate_of[row][0]), blocks.size());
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

}  // namespace firn::analysis::detail
