// The OpenCL engine, on PoCL unless this machine has a GPU. Expected values come from the processor's engine.
#include <gmock/gmock.h>

#include <future>
#include <sstream>

#include "model/runs/devices.hpp"
#include "model/solver/engine/inertia.hpp"
#include "model/solver/engine/opencl/trial.hpp"
#include "model/specimens/specimen.hpp"
#include "tests/model/solver/any_device.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using testing::HasSubstr;

Record small_plate(const Record& changes = {}) {
  return spec_for(with(
      {{"size", 0.032}, {"alpha", 0.5}, {"notch_half_length", 0.004}, {"loading", "quasi-static"}}, changes));
}

RunResult on_device(const Record& spec, std::uint64_t seed = 1) {
  return compute_run(spec, seed, {}, {1, &any_device()});
}

void expect_same_bits(const RunResult& one, const RunResult& other) {
  EXPECT_EQ(one.curve, other.curve);
  EXPECT_EQ(one.final_damage, other.final_damage);
  EXPECT_EQ(one.summary["crack_x"], other.summary["crack_x"]);
}

// Rounding can move one quasi-static peak by a few per cent, so only their mean must be close.
TEST(Device, GivesTheProcessorsMeanPeakOverThirtyFields) {
  for (const char* loading : {"dynamic", "quasi-static"}) {
    const Record spec = small_plate({{"loading", loading}, {"size", 0.048}});
    double expected = 0, found = 0;
    for (std::uint64_t seed = 1; seed <= 30; ++seed) {
      const Record right = compute_run(spec, seed, {}, 1).summary, run = on_device(spec, seed).summary;
      EXPECT_NEAR(run.number("modulus") / right.number("modulus"), 1, 1e-3);
      EXPECT_EQ(run["device"], Value(any_device().facts().name));
      EXPECT_FALSE(run.has("simd_target") || right.has("device"));
      expected += right.number("peak_stress");
      found += run.number("peak_stress");
    }
    EXPECT_NEAR(found / expected, 1, 0.005) << loading;
  }
}

TEST(Device, BreaksEveryKindOfSampleThatItIsSent) {
  const Record slow{{"loading", "dynamic"}, {"stepping", "conservative"}};
  for (const Record& kind :
       {Record{{"bond_deletion", 0.3}}, Record{{"critical_stretch_alpha", 0.5}},
        Record{{"density_alpha", 0.4}}, Record{{"grips", "clamped"}}, Record{{"unbreakable_grips", true}},
        Record{{"notch_angle", 0.5}}, Record{{"loading", "dynamic"}}, Record{{"alpha", 1.2}},
        Record{{"dimensions", 3.0}, {"thickness", 0.006}, {"size", 0.024}}}) {
    SCOPED_TRACE(to_json(kind));
    // Conservative steps are the same in both engines, and so is the peak. Each finds its own length for fast
    // steps, and one such peak has the tolerance of the reference table.
    for (const auto& [spec, tolerance] :
         {std::pair(small_plate(with(kind, slow)), 1e-4), {small_plate(kind), 0.07}}) {
      const Record right = compute_run(spec, 3, {}, 1).summary, run = on_device(spec, 3).summary;
      EXPECT_EQ(run["outcome"], Value("broken"));
      EXPECT_NEAR(run.number("modulus") / right.number("modulus"), 1, 1e-3);
      EXPECT_NEAR(run.number("peak_stress") / right.number("peak_stress"), 1, tolerance);
    }
  }
}

TEST(Device, GivesTheSameBitsAloneAndInCompany) {
  const std::vector<Record> specs{small_plate(), small_plate({{"loading", "dynamic"}}),
                                  small_plate({{"size", 0.036}}), small_plate({{"alpha", 1.2}})};
  std::vector<std::future<RunResult>> together;
  for (std::size_t i = 0; i < 2 * specs.size(); ++i)
    together.push_back(
        std::async(std::launch::async, [&, i] { return on_device(specs[i % specs.size()], i); }));
  std::vector<RunResult> results;
  results.reserve(together.size());
  for (auto& run : together) results.push_back(run.get());
  for (std::size_t i = 0; i < results.size(); ++i)
    expect_same_bits(results[i], on_device(specs[i % specs.size()], i));
}

struct Pulled {
  explicit Pulled(const Record& spec)
      : sample(make_sample(spec, 1, {})), body(make_solid(sample)), rig(specimen_of(spec).rig(spec)) {}

  std::unique_ptr<Engine> engine() const {
    return any_device().make_engine(body, rig, lightest_inertia(body).mobility, Precision::single_precision);
  }

  Sample sample;
  Solid body;
  Rig rig;
};

// The grip moves so fast that a step breaks more bonds than the device's log first has room for.
TEST(Device, GivesTheSameBitsHoweverWellItForesees) {
  const Pulled plate(small_plate());
  const auto motion_at = [](std::size_t step) { return Motion{.drive = 0.05 * static_cast<double>(step)}; };
  const auto pull = [&](const std::function<Motion(std::size_t)>& guess) {
    const auto engine = plate.engine();
    std::size_t step = 0;
    engine->foresee_with([&](std::size_t most) {
      std::vector<Motion> motions;
      while (guess && motions.size() < most) motions.push_back(guess(step + 1 + motions.size()));
      return motions;
    });
    std::vector<double> record;
    std::size_t most_breaks = 0;
    for (; step < 60; ++step) {
      const StepReport& report = engine->step(motion_at(step));
      record.insert(record.end(), report.reactions.begin(), report.reactions.end());
      for (const BrokenBond& bond : report.broken)
        record.insert(record.end(), {1.0 * bond.from, 1.0 * bond.to});
      record.push_back(step % 7 == 0 ? engine->displacements()[1000] : engine->kinetic_energy());
      most_breaks = std::max(most_breaks, report.broken.size());
    }
    EXPECT_GT(most_breaks, 256);
    return std::pair(record, engine->state().intact);
  };
  const auto blind = pull(nullptr);
  EXPECT_EQ(pull(motion_at), blind);
  EXPECT_EQ(pull([&](std::size_t step) { return motion_at(step % 5 == 0 ? 1000 : step); }), blind);
}

TEST(Device, GoesOnFromAStateToTheSameBits) {
  const Record spec = small_plate();
  const Pulled plate(spec);
  const Loading loading = loading_of(spec);
  const TestOptions options{.device = &any_device()};
  const TestResult whole = run_test(plate.sample, plate.rig, loading, options);
  std::size_t broken = 0;
  TestOptions watched = options;
  watched.observer = [&](const Progress& now) { broken = now.damage.broken_bonds(); };
  TestRun first(plate.sample, plate.body, plate.rig, loading, watched);
  while (broken < 50) ASSERT_TRUE(first.advance());
  std::stringstream saved;
  first.save(saved);
  TestRun second(plate.sample, plate.body, plate.rig, loading, options);
  second.load(saved);
  const TestResult resumed = second.run_to_end([] {});
  EXPECT_EQ(resumed.peak.stress, whole.peak.stress);
  EXPECT_EQ(resumed.final_damage.map, whole.final_damage.map);
}

TEST(Device, IsRefusedIfItDiffersFromTheProcessor) {
  const auto too_light = [](const Solid& body, const Rig& rig, std::vector<float> mobility) {
    for (float& value : mobility) value *= 1.01F;
    return any_device().make_engine(body, rig, mobility, Precision::single_precision);
  };
  EXPECT_THAT(
      [&] {
        opencl::compare_with_processor(too_light, make_stencil(2, 4, true), 2, Precision::single_precision);
      },
      testing::ThrowsMessage<DeviceFailure>(
          HasSubstr("differs from the processor by 1 % in the velocities")));
}

TEST(Device, TakesOnlyTheRunsThatItCanCompute) {
  EXPECT_EQ(bar_to_devices(small_plate({{"m", 8.0}, {"precision", "double"}})), "");
  for (const auto& [changes, bar] : std::vector<std::pair<Record, std::string>>{
           {{{"m", 9.0}}, "m over 8"},
           {{{"poissons_ratio", 0.2}}, "poissons_ratio"},
           {{{"plane", "strain"}}, "plane strain"},
           {{{"crack_closure", true}}, "crack_closure"},
           {{{"loading", "elastic"}}, "elastic"},
           {{{"softening", "linear"}, {"tensile_strength", 5e3}}, "softening"}}) {
    const Record spec = small_plate(changes);
    EXPECT_THAT(bar_to_devices(spec), HasSubstr(bar));
    EXPECT_THAT([&] { on_device(spec); }, testing::ThrowsMessage<std::invalid_argument>(HasSubstr(bar)));
  }
  const Record in_double = small_plate({{"precision", "double"}});
  EXPECT_FALSE(memory_on({.largest_run = 1 << 30}, in_double));
  EXPECT_FALSE(memory_on({.largest_run = 1 << 10, .has_double_precision = true}, in_double));
  EXPECT_TRUE(memory_on({.largest_run = 1 << 30, .has_double_precision = true}, in_double));
}

}  // namespace
}  // namespace firn::model
