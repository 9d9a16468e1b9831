#pragma once

#include "common/format.hpp"
#include "firn/v1/studies.pb.h"
#include "model/runs/editions.hpp"
#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"
#include "storage/arrays.hpp"
#include "storage/runs.hpp"
#include "storage/store.hpp"
#include "storage/studies.hpp"

// What the store holds, with the values that parameters had before they existed.
namespace firn::server {

inline v1::Study definition_of(storage::Database& database, std::int64_t study) {
  v1::Study definition;
  definition.ParseFromString(study_definition(database, study));
  return definition;
}

/// Empty if the study has no such point.
inline Record point_of(storage::Database& database, std::int64_t study, std::int64_t point) {
  const Record stored = load_point(database, study, point);
  return stored == Record() ? stored : model::with_earlier_values(stored);
}

/// SQLite keeps a flag as a number.
inline Value as_declared(const model::Column& column, Value stored) {
  const bool flag = column.kind == model::Column::Kind::flag && std::holds_alternative<double>(stored);
  return flag ? Value(stored != Value(0.0)) : std::move(stored);
}

/// Words to follow "3 runs", if a finished run's list of events is not whole.
inline std::string gap_in_events(const storage::RunResult& result) {
  if (!result.summary.has("outcome") || model::is_elastic(result.summary["outcome"])) return "";
  if (!result.summary.has("events"))
    return "of an earlier Firn, which recorded no events; a study with another seed gets new runs";
  const bool is_cut = result.summary.number("events") > static_cast<double>(model::most_events);
  return is_cut ? "with more than " + counted(model::most_events, "event") +
                      ", of which only that many of the largest are kept"
                : "";
}

/// The maps and samples that stored runs name. Keeps a reference to the database.
inline model::MapSource maps_in(storage::Database& database) {
  return [&database](const std::string& digest) {
    storage::Array array = load_array(database, digest);
    return std::make_shared<const field::Map>(model::make_map(array.shape, std::move(array.values)));
  };
}

/// The same, holding no snapshot in between.
inline model::MapSource maps_in(storage::Store& store) {
  return [&store](const std::string& digest) {
    return store.read([&](storage::Database& database) { return maps_in(database)(digest); });
  };
}

/// For reading. A run's identity is its spec as load_spec gives it.
inline storage::RunSpec spec_of(storage::Database& database, std::int64_t run) {
  storage::RunSpec spec = load_spec(database, run);
  spec.settings = model::with_earlier_values(std::move(spec.settings));
  return spec;
}

}  // namespace firn::server
