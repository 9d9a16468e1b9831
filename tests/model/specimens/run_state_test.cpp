// A run's state is one value, and its method is on record.
#include <gmock/gmock.h>

#include <sstream>
#include "model/specimens/specimen.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;

const Record quasi_static{{"loading", "quasi-static"s}};
const Record softening{{"softening", "bilinear"s}, {"tensile_strength", 6e3}};
const Record pressed_layer{{"test", "shear"s}, {"size", 0.016}, {"normal_stress", 3e3}};

const Record long_beam{{"test", "three-point-bending"s},
                       {"size", 0.024},
                       {"width", 0.2},
                       {"span", 0.08},
                       {"notch_depth", 0.008}};

const Record rock{{"test", "triaxial"s},         {"size", 0.02},
                  {"compressive_strength", 8e4}, {"friction_angle", 0.5},
                  {"confining_pressure", 1e4},   {"crack_friction", 0.5}};

Record small(const Record& changes) { return with({{"size", 0.032}, {"alpha", 0.4}}, changes); }

auto fingerprint(const TestResult& result) {
  std::vector<double> stresses;
  stresses.reserve(result.curve.size());
  for (const CurvePoint& point : result.curve) stresses.push_back(point.stress);
  for (const Event& event : result.events)
    stresses.insert(stresses.end(), {event.stress, event.place[0], event.energy});
  stresses.push_back(result.work.value_or(0));
  return std::tuple(result.steps, result.broken, result.would_carry_more, result.event_count, result.method,
                    result.modulus, stresses, result.peak_damage.map, result.final_damage.map);
}

// Hands the test to a fresh engine, with another number of threads, after every so many moves.
TestResult in_relays(const Record& spec, int moves) {
  struct Handed {};
  const Sample sample = make_sample(spec, 1, {});
  const Rig rig = specimen_of(spec).rig(spec);
  Loading loading = loading_of(spec);
  loading.safeguards = safeguards_for(unevenness_of(spec, {}));
  loading.looks_past_stop = true;
  std::stringstream saved;
  for (int move = 0, relay = 0;; ++relay) {
    const auto hand_over = [&](const StateWriter& write) {
      if (++move % moves != 0) return;
      write(saved = {});
      throw Handed();
    };
    try {
      return run_test(sample, rig, loading,
                      {.threads = 1 + relay % 2,
                       .records_events = true,
                       .between_moves = hand_over,
                       .resumed = relay > 0 ? &saved : nullptr});
    } catch (const Handed&) {
    }
  }
}

TEST(RunState, AnotherEngineGoesOnFromItToTheSameBits) {
  const std::pair<Record, int> cases[] = {
      {{}, 97},
      {quasi_static, 7},
      {{{"size", 0.048}}, 97},
      {with(with(quasi_static, softening), long_beam), 3},
      {with(quasi_static, {{"critical_stretch", 0.02}, {"linear_bonds", true}}), 29},
      {{{"poissons_ratio", 0.1}}, 97},
      {with(quasi_static, {{"poissons_ratio", 0.4}, {"plane", "strain"s}}), 7},
      {with(with(quasi_static, softening), {{"poissons_ratio", 0.2}}), 3},
      {with(quasi_static, {{"stop_displacement", 4e-4}}), 41},
      {with(quasi_static, {{"test", "three-point-bending"s}, {"size", 0.016}}), 41},
      {with(quasi_static, softening), 3},
      {with(softening, {{"dimensions", 3.0}, {"size", 0.014}, {"m", 2.0}, {"max_steps", 600.0}}), 53},
      {{{"test", "compression"s}, {"crushing_stretch", 0.01}}, 211},
      {with(quasi_static, pressed_layer), 53},
      {with(with(quasi_static, pressed_layer), softening), 29},
      {with(quasi_static, rock), 131},
      {{{"displacement_path", "0.15 mm, 0.02 mm, 0.3 mm"s}}, 97},
      {with(quasi_static, {{"displacement_path", "0.12 mm, 0 mm, 0.1 mm, 0 mm, 0.3 mm"s}}), 7},
      {with(with(quasi_static, softening), {{"displacement_path", "0.09 mm, 0.02 mm"s}, {"gravity", 9.81}}),
       3},
      {with(with(quasi_static, rock), {{"displacement_path", "1.6 mm, 1.3 mm, 1.7 mm"s}}), 397},
      {with(with(quasi_static, softening), {{"stop_displacement", 9e-5}}), 3},
      {with(with(rock, softening), {{"notch_half_length", 0.006}, {"notch_angle", 0.9}}), 997},
      {with(with(quasi_static, rock),
            {{"dimensions", 3.0}, {"size", 0.016}, {"m", 2.0}, {"bond_rule", "series"s}}),
       211}};
  for (const auto& [changes, moves] : cases) {
    SCOPED_TRACE(to_json(changes));
    const Record spec = spec_for(small(changes));
    const TestResult whole = in_relays(spec, INT_MAX);
    EXPECT_GT(whole.final_damage.mean, 0);
    EXPECT_EQ(fingerprint(in_relays(spec, moves)), fingerprint(whole));
  }
}

// docs/loading.md lists the words.
TEST(Method, NamesEachChoiceAndFallBack) {
  const std::pair<Record, const char*> cases[] = {
      {{}, "dynamic, long steps"},
      {{{"stepping", "conservative"s}, {"precision", "double"s}}, "dynamic, double precision"},
      {{{"loading", "elastic"s}, {"size", 0.048}}, "elastic"},
      {{{"size", 0.048}}, "dynamic, head start, long steps"},
      {{{"critical_stretch", 1e-3}}, "dynamic, long steps, linear bonds"},
      {with(with(quasi_static, softening), long_beam),
       "static path, linear bonds; then a window around the crack"},
      {quasi_static, "scaling, short rests, long steps"},
      {with(quasi_static, {{"size", 0.048}}), "scaling, coarse grids, short rests, long steps"},
      {with(quasi_static, {{"stop_displacement", 4e-4}}),
       "scaling, short rests, long steps; then from rest to rest, after the load fell"},
      {with(quasi_static, {{"marginal", "two-phase"s}, {"alpha", 0.6}, {"max_steps", 100.0}}),
       "scaling, long steps, residual strength"},
      {with(with(quasi_static, pressed_layer), softening), "static path, preload"},
      {with(with(quasi_static, rock), {{"max_steps", 100.0}}), "damped path, preload, long steps"}};
  for (const auto& [changes, words] : cases)
    EXPECT_EQ(compute_run(spec_for(small(changes)), 1, {}, 1).summary.text("method"), words);
}

}  // namespace
}  // namespace firn::model
