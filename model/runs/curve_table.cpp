#include "model/runs/results.hpp"
#include "model/runs/trace_table.hpp"

namespace firn::model {
namespace {

using At = const CurvePoint&;

template <std::size_t Index>
Reading gauge(At p, const Scales&) {
  return p.readings.gauges[Index];
}

// Shortening is positive, as it is along the load.
Reading lateral_strain(At p, const Scales& s) {
  return s.opening_length && p.readings.opening ? Reading(0 - *p.readings.opening / *s.opening_length)
                                                : Reading();
}

Reading volumetric_strain(At p, const Scales& s) {
  const Reading lateral = lateral_strain(p, s);
  return lateral ? Reading(p.strain + (s.dimensions - 1) * *lateral) : Reading();
}

// The one declaration of a column of the curve. The store keeps them in this order, so a new one goes last.
const TraceTable<CurvePoint>& curve_table() {
  using enum Column::Kind;
  namespace d = dimension;
  // clang-format off
  static const TraceTable<CurvePoint> table{
    {{"strain", number, d::none, "The nominal strain."}, [](At p, const Scales&) -> Reading { return p.strain; }},
    {{"stress", number, d::stress, "The nominal stress."}, [](At p, const Scales&) -> Reading { return p.stress; }},
    {{"displacement", number, d::length, "Of the part that the machine moves."}, [](At p, const Scales& s) -> Reading { return p.strain * s.gauge_length; }},
    {{"load", number, d::force, "The machine's force."}, [](At p, const Scales& s) { return s.section ? Reading(p.stress * *s.section) : Reading(); }},
    {{"opening", number, d::length, "Of a beam's notch, or across the middle of a disc or a pressed block."}, [](At p, const Scales&) { return p.readings.opening; }},
    {{"gauge_1", number, d::length, "What a custom specimen's first gauge reads."}, gauge<0>},
    {{"gauge_2", number, d::length, "The same for the second."}, gauge<1>},
    {{"gauge_3", number, d::length, "The same for the third."}, gauge<2>},
    {{"gauge_4", number, d::length, "The same for the fourth."}, gauge<3>},
    {{"time", number, d::time, "Since an impact began."}, [](At p, const Scales&) { return p.time; }},
    {{"lateral_strain", number, d::none, "Across the middle of a triaxial sample. It is negative as that swells."}, lateral_strain},
    {{"volumetric_strain", number, d::none, "Its loss of volume, or in 2D of area."}, volumetric_strain},
  };
  // clang-format on
  return table;
}

}  // namespace

std::span<const Column> curve_columns() { return curve_table().columns(); }

Traces curve_of(const std::vector<CurvePoint>& points, const Scales& scales) {
  return curve_table().traces_of(points, scales);
}

}  // namespace firn::model
