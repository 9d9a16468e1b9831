// Each shortcut against the same run without it, which other tests hold against theory and PlainSolver.
#include <gmock/gmock.h>

#include "model/solver/body/strips.hpp"
#include "model/specimens/parts/setup.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::Not;

const Record concrete{{"youngs_modulus", 37e9},   {"horizon", 0.005},          {"fracture_energy", 143.2},
                      {"softening", "bilinear"s}, {"tensile_strength", 3.9e6}, {"loading", "quasi-static"s}};
const Record notched_beam = with(concrete, {{"test", "three-point-bending"s},
                                            {"height", 0.08},
                                            {"span", 0.2},
                                            {"width", 0.28},
                                            {"notch_depth", 0.02}});

RunResult run_of(const Record& spec, int threads = 1) { return compute_run(spec, 1, {}, threads); }

// A run with a shortcut, and the same without.
struct Pair {
  Pair(const Record& spec, const char* shortcut)
      : taken(run_of(spec)), plain(run_of(with(spec, {{shortcut, false}}))) {}

  double ratio(const char* result) const {
    return taken.summary.number(result) / plain.summary.number(result);
  }
  std::string method() const { return taken.summary.text("method"); }

  RunResult taken, plain;
};

TEST(HeadStart, SkipsMostStepsAndKeepsThePeakAndTheClock) {
  // Without a notch, whose single peak jumps about with the waves; see docs/loading.md.
  const Record spec = spec_for({{"alpha", 0.1}, {"velocity", 0.01}});
  const Pair pair(spec, "head_start");
  EXPECT_THAT(pair.method(), HasSubstr("head start"));
  EXPECT_LT(pair.ratio("steps"), 0.5);
  for (const char* result : {"peak_stress", "modulus", "first_damage_stress"})
    EXPECT_NEAR(pair.ratio(result), 1, 0.005) << result;
  const Record& summary = pair.taken.summary;
  const double step = summary.number("time_step");
  EXPECT_NEAR(summary.number("time_offset") + summary.number("steps") * step,
              time_to_travel(loading_of(spec), pair.taken.curve.at("displacement").back()), 2 * step);
}

TEST(HeadStart, IsLeftOutWhereTheWayUpIsPartOfTheTest) {
  EXPECT_FALSE(spec_for({{"ramp_time", 1e-3}}).flag("head_start"));
  const Pair stopped(spec_for({{"stop_displacement", 1e-4}}), "head_start");
  EXPECT_THAT(stopped.method(), HasSubstr("then from rest"));
  EXPECT_EQ(stopped.taken.curve.at("stress").back(), stopped.plain.curve.at("stress").back());
}

TEST(LinearBonds, MoveThePeakOfCeramicsAndConcreteByUnderHalfAPerCent) {
  const Record bar{{"test", "four-point-bending"s},
                   {"height", 0.024},
                   {"critical_stretch", 1e-3},
                   {"loading", "quasi-static"s}};
  for (const Record& given : {notched_beam, with(notched_beam, {{"poissons_ratio", 0.2}}), bar,
                              Record{{"size", 0.04}, {"alpha", 0.3}, {"critical_stretch", 1e-3}}}) {
    SCOPED_TRACE(to_json(given));
    const Pair pair(spec_for(given), "linear_bonds");
    EXPECT_THAT(pair.method(), HasSubstr(", linear bonds"));
    EXPECT_NEAR(pair.ratio("peak_stress"), 1, 0.005);
    EXPECT_NEAR(pair.ratio("modulus"), 1, 0.005);
  }
}

TEST(LinearBonds, GiveWayToExactOnesInABeamThatTurnsFar) {
  const Record slender{{"test", "three-point-bending"s},
                       {"height", 0.008},
                       {"span", 0.4},
                       {"width", 0.42},
                       {"horizon", 0.002},
                       {"m", 2.0},
                       {"critical_stretch", 2e-3},
                       {"loading", "quasi-static"s}};
  const Pair pair(spec_for(slender), "linear_bonds");
  EXPECT_THAT(pair.method(), HasSubstr("after it turned too far for linear bonds"));
  EXPECT_EQ(pair.taken.curve.at("stress"), pair.plain.curve.at("stress"));
}

TEST(LinearBonds, AreNotForSnowOrForWhatIsPressed) {
  EXPECT_FALSE(spec_for({}).flag("linear_bonds"));
  const Record column =
      custom::spec({custom::held(custom::bottom, "y"), custom::moved(custom::top, "-y"), custom::pin},
                   {{"critical_stretch", 1e-3}, {"max_steps", 50.0}});
  EXPECT_THAT(run_of(column).summary.text("method"), Not(HasSubstr("linear")));
}

// At so many times the displacement at the peak.
double stress_at(const RunResult& run, double times) {
  const std::vector<double>&drives = run.curve.at("displacement"), &stresses = run.curve.at("stress");
  const double drive = std::min(drives.back(), times * displacement_at_peak(run));
  const auto i = std::ranges::lower_bound(drives, drive) - drives.begin();
  return std::lerp(stresses[i - 1], stresses[i], (drive - drives[i - 1]) / (drives[i] - drives[i - 1]));
}

TEST(CrackWindow, FindsTheSameCurveInFewerSteps) {
  const Record plate = with(concrete, {{"width", 0.1}, {"height", 0.25}, {"notch_half_length", 0.015}});
  for (const Record& given :
       {notched_beam, with(notched_beam, {{"linear_bonds", false}, {"poissons_ratio", 0.2}}),
        with(notched_beam, {{"gravity", 9.81}}), plate}) {
    SCOPED_TRACE(to_json(given));
    const Pair pair(spec_for(given), "crack_window");
    EXPECT_THAT(pair.method(), HasSubstr("window"));
    // A preload takes many steps of its own.
    EXPECT_LT(pair.ratio("steps"), given.has("gravity") ? 1 : 0.6);
    // The static path's own tolerance; see docs/performance.md.
    EXPECT_NEAR(pair.ratio("peak_stress"), 1, 0.008);
    EXPECT_NEAR(stress_at(pair.taken, 1.5) / pair.plain.summary.number("peak_stress"),
                stress_at(pair.plain, 1.5) / pair.plain.summary.number("peak_stress"), 0.03);
  }
}

TEST(CrackWindow, StaysShutWhereDamageIsEverywhere) {
  const Pair pair(spec_for(with(concrete, {{"size", 0.06}, {"tensile_strength_cv", 0.2}})), "crack_window");
  EXPECT_EQ(pair.taken.curve.at("stress"), pair.plain.curve.at("stress"));
}

// Pulled at its crown and held at its foot, with a slit through one side that bonds could cross.
Record ring(const Record& given) {
  const auto cut = [](const char* where) { return StudyTable{"cuts", 0, {{"where", {std::string(where)}}}}; };
  return custom::spec({cut("(x - width / 2)^2 + (y - height / 2)^2 > (width / 2)^2"),
                       cut("(x - width / 2)^2 + (y - height / 2)^2 < (0.36 * width)^2"),
                       cut("abs(x - 0.3 * width) < 1 mm and y < 0.1 * height"),
                       custom::held("y < horizon", "xyz"), custom::moved(custom::top, "y")},
                      with({{"size", 0.12}, {"horizon", 0.003}, {"m", 3.0}, {"alpha", 0.3}}, given));
}

TEST(SkippedVoids, ChangeOnlyTheRoundingWithAnyThreadCount) {
  const Record briefly{{"loading", "dynamic"s},
                       {"velocity", 0.3},
                       {"stop_displacement", 0.002},
                       {"max_steps", 900.0},
                       {"precision", "double"s}};
  const Record soft{{"softening", "bilinear"s}, {"tensile_strength", 5e3}};
  for (const Record& given :
       {Record{{"loading", "elastic"s}}, briefly, with(with(briefly, soft), {{"poissons_ratio", 0.2}}),
        with(with(briefly, soft), {{"bond_rule", "series"s}}),
        with(briefly, {{"compressive_strength", 8e4}, {"crack_friction", 0.5}}),
        with(briefly, {{"dimensions", 3.0}, {"thickness", 0.003}, {"max_steps", 600.0}})}) {
    SCOPED_TRACE(to_json(given));
    const Record spec = ring(given);
    const Pair pair(spec, "skip_voids");
    EXPECT_THAT(pair.method(), HasSubstr("skipped voids"));
    EXPECT_NEAR(
        std::ranges::max(pair.taken.curve.at("stress")) / std::ranges::max(pair.plain.curve.at("stress")), 1,
        1e-4);
    EXPECT_EQ(pair.taken.peak_damage, pair.plain.peak_damage);
    if (!given.is("loading", "elastic")) {
      EXPECT_GT(std::ranges::max(pair.taken.final_damage), 0);
    }
    EXPECT_EQ(run_of(spec, 3).curve.at("stress"), pair.taken.curve.at("stress"));
  }
}

TEST(SkippedVoids, LeaveBothEndsOfEveryBondAsFarApartAsTheyWere) {
  const Solid body = make_solid(make_sample(ring({}), 1, {}));
  const std::vector<Strip> strips = strips_without_voids(body);
  ASSERT_GT(strips.size(), 2);
  for (const Strip& strip : strips) {
    const auto place_of = [&](std::size_t node) {
      const auto found = std::ranges::find(strip.columns, body.lattice.position(node)[0]);
      EXPECT_NE(found, strip.columns.end());
      return found - strip.columns.begin();
    };
    for_each_span(body, {std::max(0, strip.first - body.stencil.reach), strip.end},
                  [&](std::size_t bond, std::size_t from, std::size_t to, int count) {
                    for (; count-- > 0; ++from, ++to) {
                      if (!body.has_bond(from, bond)) continue;
                      ASSERT_EQ(place_of(to) - place_of(from), body.stencil.bonds[bond].offset[0]);
                    }
                  });
  }
  EXPECT_TRUE(strips_without_voids(make_solid(make_sample(spec_for({}), 1, {}))).empty());
}

}  // namespace
}  // namespace firn::model
