#pragma once

#include <algorithm>
#include <memory>

#include "model/parameters/study_tables.hpp"

// A study's [[phases]] and [[interfaces]]. docs/microstructures.md defines them. Bad input throws
// std::invalid_argument.
namespace firn::model {

inline constexpr std::array<std::string_view, 2> phase_headings{"phases", "interfaces"};
inline constexpr std::size_t most_phases = 32, most_interfaces = 64;

/// The parameters into which a list in one of those tables goes.
inline constexpr std::array<Key, 3> swept_names{"swept_1", "swept_2", "swept_3"};
/// That of a number in those tables; nothing for any other key.
std::optional<Dimension> dimension_in_phases(const std::string& key);

/// The tables, read. Their formulas are not yet tied to a point.
struct PhaseTables {
  /// What a phase or an interface has of its own.
  struct Material {
    std::string name;
    std::string title;  // such as "phase 'sand'"
    Record values;
    std::map<std::string, Expression> formulas;
    Record texts;  // of those, and of a fraction or a thickness

    bool gives(std::string_view key) const { return values.has(key) || texts.has(key); }
  };
  struct Phase : Material {
    std::vector<int> labels;
    std::optional<Expression> where, fraction;
    bool is_pore = false;
  };
  struct Interface : Material {
    std::array<std::string, 2> between;
    std::optional<Expression> thickness;
  };

  std::vector<Phase> phases;
  std::vector<Interface> interfaces;
  std::set<std::string> names;  // that its formulas use

  void add(const StudyTable& table);
};

/// Reads the value of `phases`, which may be missing. A sweep's points share it, so the last one is
/// remembered.
std::shared_ptr<const PhaseTables> phase_tables_from(const Value& text);

template <class Point>
bool has_phases(Point& point) {
  return !is_missing(point["phases"]) || !is_missing(point["phase_map"]) || has_grains(point);
}

/// Whether a phase is a pore, or the map has pixels of 0 that no phase claims.
template <class Point>
bool phases_have_pores(Point& point, const MapSource& maps) {
  const auto tables = phase_tables_from(point["phases"]);
  const std::vector<PhaseTables::Phase>& phases = tables->phases;
  const auto claims_zero = [](const PhaseTables::Phase& phase) {
    return std::ranges::count(phase.labels, 0) > 0;
  };
  return std::ranges::any_of(phases, &PhaseTables::Phase::is_pore) ||
         (!is_missing(point["phase_map"]) && std::ranges::none_of(phases, claims_zero) &&
          std::ranges::count(maps(to_text(point["phase_map"]))->values, 0.0F) > 0);
}

/// Whether a phase or an interface has a random field of its own.
bool phases_have_a_field(Settings point);

}  // namespace firn::model
