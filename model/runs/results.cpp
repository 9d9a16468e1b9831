#include "model/runs/results.hpp"

#include <algorithm>

namespace firn::model {
namespace {

bool is_text(const Value& value, std::string_view text) {
  const auto* held = std::get_if<std::string>(&value);
  return held != nullptr && *held == text;
}

bool has_trait(std::string_view column, Result::Trait trait) {
  return std::ranges::any_of(results(), [&](const Result& result) {
    return (result.traits & trait) != 0 && result.column.name == column;
  });
}

}  // namespace

std::span<const Column> result_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all;
    for (const Result& result : results()) all.emplace_back(result.column).edition = result.edition;
    return all;
  }();
  return columns;
}

std::vector<const Result*> summarised_results() {
  std::vector<const Result*> summarised;
  for (const Result& result : results()) {
    if (result.summary_place > 0) summarised.push_back(&result);
  }
  std::ranges::sort(summarised, {}, &Result::summary_place);
  return summarised;
}

Record summarise(const Finished& run) {
  Record summary;
  for (const Result& result : results()) {
    if (!run.test.has_peak && (result.traits & Result::of_loading) != 0) continue;
    if (result.take != nullptr) summary.set(result.column.name, result.take(run));
  }
  return summary;
}

bool broke(const Value& outcome) { return is_text(outcome, "broken"); }

bool is_elastic(const Value& outcome) { return is_text(outcome, "elastic"); }

bool is_disconnected(const Value& outcome) { return is_text(outcome, "disconnected"); }

bool is_lower_bound(std::string_view column, const Value& outcome) {
  return is_text(outcome, "unbroken") && has_trait(column, Result::bounds_strength);
}

bool counts_for(std::string_view column, const Value& outcome) {
  return broke(outcome) || (!is_disconnected(outcome) && has_trait(column, Result::elastic)) ||
         (is_elastic(outcome) && has_trait(column, Result::foreseen));
}

}  // namespace firn::model
