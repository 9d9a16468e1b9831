#pragma once

#include "model/parameters/custom_specimen.hpp"
#include "tests/model/specimens/runs.hpp"

// The tables of a custom specimen, as a study would give them.
namespace firn::model::custom {

using Tables = std::vector<StudyTable>;
using Entries = decltype(StudyTable::entries);

inline StudyTable region(const std::string& where, Entries entries) {
  entries["where"] = {where};
  return {"regions", 0, entries};
}
inline StudyTable held(const std::string& where, const std::string& axes) {
  return region(where, {{"held", {axes}}});
}
inline StudyTable moved(const std::string& where, const std::string& way) {
  return region(where, {{"moved", {way}}});
}
inline StudyTable pulled(const std::string& where, const char* x, const char* y,
                         const char* applied = "rising") {
  return region(where, {{"traction", {std::string(x), std::string(y)}}, {"applied", {std::string(applied)}}});
}
inline StudyTable gauge(const char* to, const char* along) {
  return {"gauges", 0, {{"to", {std::string(to)}}, {"along", {std::string(along)}}}};
}

inline constexpr const char *top = "y > height - horizon", *bottom = "y < horizon", *left = "x < horizon",
                            *right = "x > width - horizon";
inline const StudyTable pin = held("x < 1 mm and y < 1 mm", "x");

// A 40 mm square of snow in quasi-static loading, but for what is given, in SI.
inline Record spec(Tables tables, const Record& given = {}, const MapSource& maps = {}) {
  std::map<std::string, std::size_t> counts;
  for (StudyTable& table : tables) table.number = ++counts[table.heading];
  return spec_for(
      with({{"specimen", tables_text(tables)}, {"size", 0.04}, {"loading", std::string("quasi-static")}},
           given),
      maps);
}

}  // namespace firn::model::custom
