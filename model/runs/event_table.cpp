#include "model/runs/results.hpp"
#include "model/runs/trace_table.hpp"

namespace firn::model {
namespace {

struct Recorded {
  const Event& event;
  const TestResult& test;
};

template <int Axis>
Reading place_along(const Recorded& of, const Scales& scales) {
  return Axis < scales.dimensions ? Reading(of.event.place[Axis]) : Reading();
}

// The one declaration of a column of the events. The store keeps them in this order, so a new one goes last.
const TraceTable<Recorded>& event_table() {
  using enum Column::Kind;
  namespace d = dimension;
  using Of = const Recorded&;
  // clang-format off
  static const TraceTable<Recorded> table{
    {{"bonds", integer, d::none, "How many broke in it. That is its size."}, [](Of r, const Scales&) -> Reading { return static_cast<double>(r.event.bonds); }},
    {{"energy", number, d::energy, "What it took to break them. A plate without a thickness counts as a metre thick."}, [](Of r, const Scales& s) -> Reading { return r.event.energy * s.thickness; }},
    {{"before_peak", flag, d::none, "Whether it was over before the peak. Without a peak, every event was."}, [](Of r, const Scales&) -> Reading { return !r.test.has_peak || r.event.last_step < r.test.peak.step ? 1 : 0; }},
    {{"strain", number, d::none, "The nominal strain when it began."}, [](Of r, const Scales&) -> Reading { return r.event.strain; }},
    {{"stress", number, d::stress, "The nominal stress then."}, [](Of r, const Scales&) -> Reading { return r.event.stress; }},
    {{"displacement", number, d::length, "The same, as the machine reads it."}, [](Of r, const Scales& s) -> Reading { return r.event.strain * s.gauge_length; }},
    {{"load", number, d::force, "Likewise."}, [](Of r, const Scales& s) { return s.section ? Reading(r.event.stress * *s.section) : Reading(); }},
    {{"time", number, d::time, "Since the drive set off, in dynamic loading."}, [](Of r, const Scales&) { return r.event.time; }},
    {{"x", number, d::length, "The middle of its bonds, from the left side."}, place_along<0>},
    {{"y", number, d::length, "The same, from the bottom."}, place_along<1>},
    {{"z", number, d::length, "The same, through the thickness."}, place_along<2>},
  };
  // clang-format on
  return table;
}

}  // namespace

std::span<const Column> event_columns() { return event_table().columns(); }

Traces events_of(const TestResult& test, const Scales& scales) {
  std::vector<Recorded> all;
  all.reserve(test.events.size());
  for (const Event& event : test.events) all.push_back({event, test});
  return event_table().traces_of(all, scales);
}

}  // namespace firn::model
