#pragma once

#include "model/parameters/editions.hpp"
#include "model/parameters/point.hpp"
#include "model/run.hpp"

namespace firn::model {

inline Record with(Record record, const Record& changes) {
  for (const auto& [name, value] : changes) record.set(name, value);
  return record;
}

// What a worker gets for a study's values, which are in SI.
inline Record spec_for(const Record& given, const MapSource& maps = {}) {
  const Record point = resolve_point({given}, maps, latest_edition());
  check_point({given}, point);
  return with_earlier_values(values_for(point, Parameter::in_spec));
}

}  // namespace firn::model
