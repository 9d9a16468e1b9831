#pragma once

#include "model/runs/editions.hpp"
#include "model/runs/point.hpp"
#include "model/runs/run.hpp"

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

inline double displacement_at_peak(const RunResult& run) {
  const std::vector<double>& stresses = run.curve.at("stress");
  return run.curve.at("displacement")[std::ranges::max_element(stresses) - stresses.begin()];
}

// The displacements at the end of a test, in cells.
class FinalState {
 public:
  explicit FinalState(const Record& spec) : lattice_(lattice_of(spec)) {
    summary = compute_run(spec, 1, {}, 1, [&](const Progress& now, const Scales&) {
                if (now.curve.last().step + 1 != now.steps) return;
                cells_ = now.engine.displacements();
                stress = now.curve.last().stress;
              }).summary;
  }

  // The mean normal strain along x or y between two nodes of the middle layer.
  double strain(int axis, std::array<int, 2> from, int cells) const {
    std::array<int, 2> to = from;
    to.at(axis) += cells;
    const auto at = [&](const std::array<int, 2>& node) {
      return cells_[lattice_.index(node[0], node[1], lattice_.layers / 2) * lattice_.dimensions + axis];
    };
    return (at(to) - at(from)) / cells;
  }

  Record summary;
  double stress = 0;

 private:
  Lattice lattice_;
  std::vector<double> cells_;
};

}  // namespace firn::model
