#include "storage/aggregates.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

namespace firn::storage {
namespace {

struct Collected {
  std::vector<double> values;
  double probability = 0.5;
};

bool is_number(sqlite3_value* value) {
  const int type = sqlite3_value_numeric_type(value);
  return type == SQLITE_INTEGER || type == SQLITE_FLOAT;
}

void collect(sqlite3_context* context, int count, sqlite3_value** arguments) {
  constexpr std::size_t most_values = 20'000'000;
  if (sqlite3_value_type(arguments[0]) == SQLITE_NULL) return;
  if (!is_number(arguments[0]))
    return sqlite3_result_error(context, "stddev, median and quantile need numbers", -1);
  const double probability = count > 1 ? sqlite3_value_double(arguments[1]) : 0.5;
  if (count > 1 && !(is_number(arguments[1]) && probability >= 0 && probability <= 1)) {
    return sqlite3_result_error(context, "quantile(x, p) needs p from 0 to 1, such as 0.05", -1);
  }
  auto** slot = static_cast<Collected**>(sqlite3_aggregate_context(context, sizeof(void*)));
  if (slot == nullptr) return sqlite3_result_error_nomem(context);
  if (*slot == nullptr) *slot = new Collected;
  if ((*slot)->values.size() >= most_values) return sqlite3_result_error_toobig(context);
  (*slot)->values.push_back(sqlite3_value_double(arguments[0]));
  (*slot)->probability = probability;
}

std::unique_ptr<Collected> take(sqlite3_context* context) {
  auto** slot = static_cast<Collected**>(sqlite3_aggregate_context(context, 0));
  return std::unique_ptr<Collected>(slot == nullptr ? nullptr : *slot);
}

void finish_deviation(sqlite3_context* context) {
  const auto collected = take(context);
  if (!collected || collected->values.size() < 2) return;
  const std::vector<double>& values = collected->values;
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  sqlite3_result_double(context, std::sqrt(squares / (count - 1)));
}

void finish_quantile(sqlite3_context* context) {
  const auto collected = take(context);
  if (!collected) return;
  std::vector<double>& values = collected->values;
  std::sort(values.begin(), values.end());
  const double rank = collected->probability * static_cast<double>(values.size() - 1);
  sqlite3_result_double(
      context, std::lerp(values[static_cast<std::size_t>(rank)],
                         values[static_cast<std::size_t>(std::ceil(rank))], rank - std::floor(rank)));
}

}  // namespace

void add_statistical_aggregates(Database& database) {
  const auto add = [&](const char* name, int arguments, void (*finish)(sqlite3_context*)) {
    sqlite3_create_function(database.handle(), name, arguments, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr,
                            nullptr, collect, finish);
  };
  add("stddev", 1, finish_deviation);
  add("median", 1, finish_quantile);
  add("quantile", 2, finish_quantile);
}

}  // namespace firn::storage
