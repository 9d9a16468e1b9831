// Specimens of the user's own. Each test says where its expected values come from.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "model/runs/forecast.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model::custom {
namespace {

using namespace std::string_literals;
using std::numbers::pi;
using testing::HasSubstr;

constexpr double young = 3e6, density = 200;
const Record dynamic{{"loading", "dynamic"s}};

const StudyTable hole{"holes", 0, {{"centre", {"width / 2"s, "height / 2"s}}, {"radius", {"hole_radius"s}}}};

RunResult run(const Tables& tables, const Record& given = {}) {
  return compute_run(spec(tables, given), 1, {}, 1);
}

TEST(Custom, RebuildsTheTensileTest) {
  const StudyTable notch{"notches", 0, {{"from", {"14 mm"s, "20 mm"s}}, {"to", {"26 mm"s, "20 mm"s}}}};
  const Record given{{"thickness", 0.01}, {"alpha", 0.3}};
  const Record named = compute_run(spec_for(with(given, {{"size", 0.04},
                                                         {"loading", "quasi-static"s},
                                                         {"notch_half_length", 0.006},
                                                         {"unbreakable_grips", true}})),
                                   1, {}, 1)
                           .summary;
  for (const StudyTable& lower : {held(bottom, "Y"), moved(bottom, "−y")}) {
    const Record own = run({lower, pin, moved(top, "y"), notch}, given).summary;
    EXPECT_EQ(own["bonds"], named["bonds"]);
    EXPECT_NEAR(own.number("stiffness") / named.number("stiffness"), 1, 0.005);
    EXPECT_NEAR(own.number("modulus") / named.number("modulus"), 1, 0.005);
    EXPECT_NEAR(own.number("peak_load") / named.number("peak_load"), 1, 0.03);
    EXPECT_TRUE(own.flag("crack_through_notch"));
  }
}

// Kirsch: the strain along the load, on the line across it, is (σθ − ν σr)/E with σθ = σ (1 + ρ²/2 + 3ρ⁴/2)
// and σr = 3σ (ρ² − ρ⁴)/2, where ρ is the radius over the distance. That is 3σ/E at the edge, and so is the
// strain of the hole's own height. A plate of eight diameters adds about 2 %.
TEST(Custom, AHoleTriplesTheStress) {
  constexpr int radius = 12, middle = 8 * radius;
  const Tables tables{hole, held(bottom, "y"), pin, pulled(top, "0", "1 kPa")};
  const Record plate{
      {"size", 0.192}, {"hole_radius", 0.012}, {"m", 3.0}, {"horizon", 0.003}, {"critical_stretch", 0.003}};
  const FinalState state(spec(tables, with(plate, {{"max_strain", 1e-6}})));
  const double far = state.stress / young;
  EXPECT_NEAR(state.strain(1, {middle, middle - radius - 1}, 2 * radius + 1) / far, 3, 0.2);
  // Nearer to the edge, a node's strain is a mean over its horizon.
  for (const int beyond : {6, 12}) {
    const double rho = std::pow(radius / (radius + beyond + 0.5), 2);
    const double kirsch = 1 + rho / 2 + 1.5 * rho * rho - (rho - rho * rho) / 2;
    EXPECT_NEAR(state.strain(1, {middle + radius + beyond, middle - 1}, 1) / far / kirsch, 1, 0.05) << beyond;
  }
  EXPECT_NEAR(young * 0.003 /
                  run(tables, with(plate, {{"max_strain", 0.0012}})).summary.number("first_damage_stress"),
              3, 0.2);
}

// Kirsch again, with σθ on the same line. The horizon blurs it near the edge, so there it is a mean over one.
TEST(Custom, TheStressBesideAHoleIsKirschsAtAnyPoissonsRatio) {
  constexpr int radius = 32, side = 12 * radius, middle = side / 2;
  for (const double ratio : {0.0, 0.2, 1.0 / 3}) {
    const RunResult result =
        run({hole, held(bottom, "y"), pin, moved(top, "y")}, {{"size", side * 1e-3},
                                                              {"hole_radius", radius * 1e-3},
                                                              {"loading", "elastic"s},
                                                              {"poissons_ratio", ratio}});
    EXPECT_NEAR(result.summary.number("stress_concentration") / 3, 1, 0.05) << ratio;
    const std::vector<float>& along = result.elastic->field.stress[1];
    for (const int horizons : {0, 4, 16}) {
      double firn = 0, kirsch = 0;
      for (int cell = radius + 4 * horizons; cell < radius + 4 * (horizons + 1); ++cell) {
        const double rho = std::pow(radius / (cell + 0.5), 2);
        firn += along[middle * side + middle + cell] / result.summary.number("first_damage_stress");
        kirsch += 1 + rho / 2 + 1.5 * rho * rho;
      }
      EXPECT_NEAR(firn / kirsch, 1, 0.05) << ratio << ", " << horizons;
    }
  }
}

TEST(Custom, SaysWhenAHoleIsTooSmallForItsStress) {
  const Record plate{{"hole_radius", 0.006}, {"loading", "elastic"s}};
  EXPECT_THAT(run({hole, held(bottom, "y"), pin, moved(top, "y")}, plate).summary.text("warnings"),
              HasSubstr("under six horizons"));
}

// Erdogan and Sih's criterion of the largest hoop stress gives 53.1° from a notch at 45° to the tension. The
// direction is that of the damage from one to three horizons from the upper tip, where a cell is seven
// degrees.
TEST(Custom, AnInclinedCrackKinksAsTheHoopStressSays) {
  constexpr int side = 160, tip = 100;
  const StudyTable notch{"notches", 0, {{"from", {"60 mm"s, "60 mm"s}}, {"to", {"100 mm"s, "100 mm"s}}}};
  for (const std::string& stepping : {"conservative"s, "fast"s}) {
    const std::vector<float> damage =
        run({notch, held(bottom, "y"), pin, moved(top, "y")},
            {{"size", side * 1e-3}, {"max_steps", 1800.0}, {"stepping", stepping}, {"recognise_test", false}})
            .final_damage;
    double across = 0, up = 0;
    for (int node = 0; node < side * side; ++node) {
      const int row = node / side;
      const double x = node % side + 0.5 - tip, y = row + 0.5 - tip, distance = std::hypot(x, y);
      if (distance < 4 || distance > 12) continue;
      across += damage[node] * x / distance;
      up += damage[node] * y / distance;
    }
    EXPECT_GT(across, 10);
    EXPECT_NEAR(45 - std::atan2(up, across) * 180 / pi, 53.1, 5) << stepping;
  }
}

TEST(Custom, SaysWhenAnUnbreakableRegionCarriesThePeak) {
  const StudyTable strap = region("x < 14 mm", {{"unbreakable", {true}}});
  const Record given = with(dynamic, {{"size", 0.032}, {"max_strain", 0.03}, {"velocity", 0.05}});
  const Record result = run({held(bottom, "y"), moved(top, "y"), strap}, given).summary;
  EXPECT_THAT(to_text(result["warnings"]), HasSubstr("reached an unbreakable region"));
}

// Newton's second law, for the centre of mass.
TEST(Custom, ASuddenTractionAcceleratesAFreeBody) {
  for (const double dimensions : {2.0, 3.0}) {
    const RunResult result =
        run({pulled(top, "30 Pa", "-40 Pa", "sudden"), gauge("x > 0", "x"), gauge("x > 0", "y")},
            with(dynamic, {{"dimensions", dimensions}, {"size", 0.016}, {"duration", 2e-3}}));
    const double fall = std::pow(result.curve.at("time").back(), 2) / 2 / (density * 0.016);
    EXPECT_NEAR(result.curve.at("gauge_1").back() / (30 * fall), 1, 0.01);
    EXPECT_NEAR(result.curve.at("gauge_2").back() / (-40 * fall), 1, 0.01);
    EXPECT_NEAR(result.curve.at("stress").back(), 50, 1e-6);
    EXPECT_TRUE(result.summary.is("stop_reason", "duration") && result.summary.is("outcome", "unbroken"));
    EXPECT_FALSE(result.summary.has("peak_stress") || result.summary.has("modulus"));
  }
}

// A long bar answers a velocity v with the stress v √(ρE), until its wave returns.
TEST(Custom, AStrikerFeelsTheImpedanceOfABar) {
  const Record bar =
      with(dynamic, {{"width", 0.4}, {"height", 0.032}, {"velocity", 0.1}, {"duration", 5e-3}});
  const std::vector<double> stress = run({region(left, {{"struck", {"x"s}}})}, bar).curve.at("stress");
  const std::ptrdiff_t half = std::ssize(stress) / 2;
  const double late = std::accumulate(stress.end() - half, stress.end(), 0.0) / static_cast<double>(half);
  EXPECT_NEAR(late / (0.1 * std::sqrt(density * young)), 1, 0.04);
}

// Hooke's law in plane stress. The platens keep the height while the side is pressed.
TEST(Custom, AConstantTractionActsBeforeTheDrive) {
  const Tables tables{held(bottom, "y"), held(left, "x"), moved(top, "-y"),
                      pulled(right, "-1 kPa", "0", "constant")};
  for (const Record& law : {Record(), Record{{"softening", "linear"s}, {"tensile_strength", 9e3}}}) {
    const Record given = with(law, {{"size", 0.08}, {"max_strain", 1e-4}});
    const FinalState state(spec(tables, given));
    const double across = state.strain(0, {36, 40}, 8), along = state.strain(1, {40, 36}, 8);
    EXPECT_NEAR(young * 9 / 8 * (across + along / 3) / -1e3, 1, 0.05);
    EXPECT_NEAR(state.stress / (1e3 / 3 + 1e-4 * young), 1, 0.05);
    EXPECT_NEAR(state.summary.number("modulus") / young, 1, 0.04);
  }
}

// Beam theory: the root's outer fibre has 6 τ L/D. The wave of the crack must not pass for a load.
TEST(Custom, ASlenderCantileverBreaksAtItsBendingStrength) {
  const Tables tables{held(left, "xy"), pulled(right, "0", "-1 kPa")};
  const Record given{{"width", 0.086}, {"height", 0.016}, {"critical_stretch", 0.002}};
  const double slow = run(tables, given).summary.number("peak_stress");
  EXPECT_NEAR(6 * slow * 80 / 16 / (young * 0.002), 1, 0.15);
  EXPECT_NEAR(run(tables, with(with(given, dynamic), {{"velocity", 0.003}, {"ramp_time", 0.03}}))
                      .summary.number("peak_stress") /
                  slow,
              1, 0.05);
  EXPECT_THAT(to_text(run(tables, with(with(given, dynamic), {{"velocity", 0.02}})).summary["warnings"]),
              HasSubstr("too fast"));
}

// The crack of a compact specimen grows stably, so the test must follow it through most of the ligament.
TEST(Custom, ASwingOfThePinsDoesNotEndTheTest) {
  const StudyTable notch{"notches", 0, {{"from", {0.0, "20 mm"s}}, {"to", {"20 mm"s, "20 mm"s}}}};
  const Tables tables{
      notch,
      region("abs(x - 8 mm) < 2 mm and abs(y - 30 mm) < 2 mm",
             {{"moved", {0.0, 1.0}}, {"on_average", {true}}}),
      region("abs(x - 8 mm) < 2 mm and abs(y - 10 mm) < 2 mm", {{"held", {"xy"s}}, {"on_average", {true}}})};
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const RunResult result =
        compute_run(spec(tables, {{"alpha", 0.2}, {"horizon", 0.003}, {"m", 3.0}}), seed, {}, 1);
    EXPECT_LT(result.curve.at("stress").back(), result.summary.number("peak_stress") / 2) << seed;
    int furthest = 0;
    for (int node = 0; node < 40 * 40; ++node)
      furthest = std::max(furthest, result.final_damage[node] >= crack_damage ? node % 40 : 0);
    EXPECT_GE(furthest, 30) << seed;
  }
}

TEST(Custom, ACutMayDependOnDepth) {
  const StudyTable ball{"cuts", 0, {{"where", {"(x - 8 mm)^2 + (y - 8 mm)^2 + (z - 8 mm)^2 < (4 mm)^2"s}}}};
  const Record settings = spec({ball, held(bottom, "xyz"), moved(top, "y")},
                               {{"dimensions", 3.0}, {"size", 0.016}, {"horizon", 0.002}, {"m", 2.0}});
  const std::vector<float> factors = make_sample(settings, 1, {}).youngs_modulus.factors;
  EXPECT_NEAR(std::ranges::count(factors, 0.0F) / (4 * pi / 3 * 64), 1, 0.05);
  EXPECT_TRUE(broke(compute_run(settings, 1, {}, 1).summary["outcome"]));
}

TEST(Custom, RefusesWhatCannotWorkWithTheCause) {
  const StudyTable grip = moved(top, "y"), base = held(bottom, "xy");
  const StudyTable slot{"cuts", 0, {{"where", {"abs(y - 20 mm) < 2 mm"s}}}};
  const StudyTable stray{"notches", 0, {{"from", {"-9 mm"s, 0.0}}, {"to", {"-9 mm"s, "9 mm"s}}}};
  struct Case {
    Tables tables;
    const char* cause;
    Record given;
  };
  const Case cases[] = {
      {{base, moved("y > height", "y")}, "region 2 contains no node"},
      {{base, grip, hole}, "uses hole_radius, which has no value"},
      {{base, grip, hole}, "hole 1 contains no node", {{"hole_radius", 1e-4}}},
      {{base, grip, hole, gauge("abs(x - 20 mm) + abs(y - 20 mm) < 2 mm", "x")},
       "wholly in a hole",
       {{"hole_radius", 0.005}}},
      {{base, grip, stray}, "notch 1 misses the material"},
      {{base, grip, slot}, "no single piece"},
      {{base}, "nothing loads"},
      {{held(bottom, "y"), grip}, "sliding along x;"},
      {{pulled(top, "0", "1 kPa"), pulled(bottom, "0", "-1 kPa")}, "sliding along x and y;"},
      {{held("x < 1 mm and y < 1 mm", "xy"), pulled(top, "1 kPa", "0")}, "from turning"},
      {{held(bottom, "y"), pin, grip}, "sliding along z", {{"dimensions", 3.0}, {"size", 0.016}}},
      {{pin, grip}, "nothing opposes the load"},
      {{grip}, "nothing opposes the load", dynamic},
      {{held(bottom, "y"), grip, pulled(right, "1 kPa", "0", "constant")},
       "nothing opposes the constant",
       dynamic},
      {{base, grip, held(left, "y")},
       "region 2 moves the node at x = 0.5 mm, y = 36.5 mm along y, and region 3 holds it"},
      {{base, region(top, {{"held", {"y"s}}, {"moved", {"y"s}}})}, "both holds and moves"},
      {{base, grip, pulled("x > 39 mm and y > 5 mm", "1 kPa", "0")}, "one drive"},
      {{base, pulled(top, "0", "1 kPa", "sudden")}, "no meaning in a static test"},
      {{region(top, {{"struck", {"y"s}}})}, "the striker's velocity", dynamic},
      {{base, moved(top, "z")}, "needs dimensions = 3"},
      {{base, moved("y > 36", "y")}, "give each number its unit"},
      {{base, pulled(top, "0", "x * 1 kPa / width")}, "the same everywhere"},
      {{base, region(top, {{"move", {"y"s}}})}, "did you mean 'moved'"},
      {{{"cuts", 0, {{"where", {"abs(y - 20 mm) < 0.01 mm"s}}}}, base, grip}, "no single piece"},
      {{slot, region(top, {{"struck", {"-y"s}}})},
       "no contact between separate bodies",
       with(dynamic, {{"velocity", 2.0}})},
      {{base, grip, region(left, {})}, "does nothing"}};
  for (const Case& one : cases) {
    EXPECT_THAT([&] { forecast(spec(one.tables, one.given), {}); },
                testing::ThrowsMessage<std::invalid_argument>(HasSubstr(one.cause)));
  }
}

// With this seed, the waves in the broken plate kept breaking bonds, until its displacements were not finite.
TEST(Custom, APlateWhoseWavesRunAwayStillGetsItsStrength) {
  const Record plate =
      spec({{"holes", 0, {{"centre", {"width / 2", "height / 2"}}, {"radius", {"width / 6"}}}},
            held(bottom, "xy"),
            moved(top, "y")},
           {{"size", 0.192}, {"alpha", 0.2}, {"m", 3.0}, {"stepping", "conservative"}});
  constexpr std::uint64_t seed = 8671207131354953;
  const Record run = compute_run(plate, seed, {}, 1).summary;
  EXPECT_EQ(run.text("outcome"), "broken");
  EXPECT_EQ(run.number("peak_stress"),
            compute_run(with(plate, {{"max_steps", 4000.0}}), seed, {}, 1).summary.number("peak_stress"));
}

}  // namespace
}  // namespace firn::model::custom
