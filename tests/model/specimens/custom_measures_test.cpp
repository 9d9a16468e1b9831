// What a custom specimen's stress and strain are taken over, and what its cuts leave.
#include <gmock/gmock.h>

#include <random>

#include "model/runs/faults.hpp"
#include "model/solver/material/solid.hpp"
#include "model/specimens/specimen.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model::custom {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

const StudyTable base = held(bottom, "xy"), grip = moved(top, "y");

StudyTable cut_where(const std::string& where) { return {"cuts", 0, {{"where", {where}}}}; }

// In millimetres.
std::pair<double, double> face_and_length(const Tables& tables, const Record& given = {}) {
  const Record settings = spec(tables, given);
  const Measures measures = specimen_of(settings).measures(settings).value_or(Measures());
  return {with_digits(measures.face * 1e3, 6), with_digits(measures.gauge_length * 1e3, 6)};
}

double modulus_of(const Tables& tables, const Record& given = {}) {
  return compute_run(spec(tables, with(given, {{"loading", "elastic"s}})), 1, {}, 1)
      .summary.number("modulus");
}

std::string fault_in_release(const Tables& tables, const Record& given = {}) {
  const Record summary{{"solver_revision", 1.0}};
  return FaultFinder(spec(tables, with(given, {{"recognise_test", false}})), {}).fault_of({summary});
}

// Counted on squared paper, for a square of 40 mm with grips of 4 mm.
TEST(CustomMeasures, AreThoseOfTheDrivenNodesTakenTogether) {
  const Record narrow{{"width", 0.01}, {"height", 0.1}};
  const StudyTable rollers[] = {held(bottom, "y"), held(left, "x")};
  const struct {
    Tables tables;
    std::pair<double, double> expected;
    Record given;
  } cases[] = {
      {{base, grip}, {40, 32}},
      {{held("y < 30 mm", "xy"), moved("y > 70 mm", "y")}, {10, 40}, narrow},
      {{held("10 mm < y < 14 mm", "xy"), moved("80 mm < y < 84 mm", "y")}, {10, 66}, narrow},
      {{base, grip, moved("y > 38 mm", "y"), moved("y > 36 mm and x < 9 mm", "y")}, {40, 32}},
      {{base, moved("y > 38 mm", "y"), moved("36 mm < y < 38 mm", "y")}, {40, 32}},
      {{held(bottom, "y"), region(top, {{"moved", {0.0, 1.0}}})}, {40, 32}},
      {{pin, moved(bottom, "y"), region(top, {{"moved", {0.0, 2.0}}})}, {40, 32}},
      {{base, moved(top, "x")}, {40, 32}},
      {{base, moved("y > 25 mm and abs(x - 20 mm) < 2 mm", "-y")}, {4, 36}},
      {{base, moved("abs(y - 25 mm) < 6 mm and abs(x - 20 mm) < 2 mm", "y")}, {4, 36}},
      {{rollers[0], rollers[1], grip, moved(right, "x")}, {80, 32}},
      {{base, pulled("y > 34 mm", "0", "1 kPa"), pulled("y > 28 mm", "0", "1 kPa")}, {40, 28}},
      {{base, moved("y > 34 mm", "y"), moved("y > 20 mm and y < 24 mm and x < 5 mm", "y")}, {44, 30}}};
  for (const auto& one : cases)
    EXPECT_EQ(face_and_length(one.tables, one.given), one.expected) << tables_text(one.tables);
}

// By symmetry, rollers on two sides are the middle lines of a plate whose four sides move.
TEST(CustomMeasures, TwoSidesAgainstRollersAreAsStiffAsFour) {
  const double two = modulus_of({held(bottom, "y"), held(left, "x"), grip, moved(right, "x")});
  EXPECT_NEAR(two / modulus_of({moved(bottom, "-y"), moved(left, "-x"), grip, moved(right, "x")}), 1, 1e-3);
}

TEST(CustomMeasures, ATractionGivesTheModulusOfAGripAtAnyDepth) {
  const Record bar{{"width", 0.02}, {"height", 0.08}};
  const double gripped = modulus_of({base, grip}, bar);
  for (const char* where : {"y > 76 mm", "y > 50 mm"})
    EXPECT_NEAR(modulus_of({base, pulled(where, "0", "1 kPa")}, bar) / gripped, 1, 0.015) << where;
}

// Cut::severs, which is exact, says which bonds cross the cut's middle line.
TEST(CustomCuts, NoBondCrossesOneHoweverThin) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 20; ++trial) {
    const double angle = between(0, 3.14), x = between(18, 22), y = between(18, 22),
                 width = std::pow(10, between(-4, 0));
    const std::string where = fmt::format(
        "(x - {0} mm)^2 + (y - {1} mm)^2 < (12 mm)^2 and abs((y - {1} mm) * cos({2} rad) - (x - {0} mm) * "
        "sin({2} rad)) < {3} mm",
        x, y, angle, width / 2);
    const Solid body = make_solid(make_sample(spec({base, grip, cut_where(where)}), 1, {}));
    const Cut line{{x - 0.5, y - 0.5}, {std::cos(angle), std::sin(angle)}, -9, 9};
    int crossing = 0, missing_far_away = 0;
    for_each_span(body, [&](std::size_t bond, std::size_t from, std::size_t to, int count) {
      for (; count-- > 0; ++from, ++to) {
        const std::array<int, 3> a = body.lattice.position(from), b = body.lattice.position(to);
        crossing += line.severs(a[0], a[1], b[0], b[1]) && body.has_bond(from, bond) ? 1 : 0;
        missing_far_away += line.distance(a[0], a[1]) > 9 && !body.has_bond(from, bond) ? 1 : 0;
      }
    });
    EXPECT_EQ(crossing, 0) << where;
    EXPECT_EQ(missing_far_away, 0) << where;
  }
}

TEST(CustomCuts, AThinOneIsAsSoftAsANotchInAnyPlane) {
  // A bond that only touches the cut's end passes, as it does just beyond a notch's.
  const StudyTable notch{"notches", 0, {{"from", {"4.01 mm"s, "8 mm"s}}, {"to", {"11.99 mm"s, "8 mm"s}}}};
  const Record cube{{"dimensions", 3.0}, {"size", 0.016}, {"horizon", 0.003}, {"m", 3.0}};
  const double notched = modulus_of({held(bottom, "xyz"), grip, notch}, cube);
  EXPECT_NEAR(
      modulus_of({held(bottom, "xyz"), grip, cut_where("abs(y - 8 mm) < 1 um and abs(x - 8 mm) < 4 mm")},
                 cube) /
          notched,
      1, 0.02);
  EXPECT_NEAR(modulus_of({held("z < horizon", "xyz"), moved("z > thickness - horizon", "z"),
                          cut_where("abs(z - 8 mm) < 1 um and abs(x - 8 mm) < 4 mm")},
                         cube) /
                  notched,
              1, 0.02);
}

TEST(CustomCuts, ALoosePieceIsNamed) {
  const StudyTable ring = cut_where("6 mm < sqrt((x - 20 mm)^2 + (y - 20 mm)^2) < 8 mm");
  EXPECT_THAT(
      compute_run(spec({base, grip, ring}, {{"loading", "elastic"s}}), 1, {}, 1).summary.text("warnings"),
      HasSubstr("takes no part"));
}

TEST(CustomFaults, OnlyTheRunsThatAReleaseGotWrongAreMarked) {
  const StudyTable round{"holes", 0, {{"centre", {"20 mm"s, "20 mm"s}}, {"radius", {"6 mm"s}}}};
  EXPECT_EQ(fault_in_release({base, grip, round}), "");
  EXPECT_EQ(fault_in_release({moved(bottom, "-y"), moved(left, "-x"), grip, moved(right, "x")}), "");
  for (const Tables& tables : {Tables{base, grip, moved("y > 38 mm", "y")},
                               Tables{base, moved("y > 25 mm and abs(x - 20 mm) < 2 mm", "-y")},
                               Tables{held(bottom, "y"), held(left, "x"), grip, moved(right, "x")},
                               Tables{base, pulled(top, "0", "1 kPa")}})
    EXPECT_THAT(fault_in_release(tables), HasSubstr("wrong face or length"));
  EXPECT_THAT(fault_in_release({base, grip, cut_where("abs(y - 20 mm) < 0.1 mm and x < 9 mm")}),
              HasSubstr("cross a cut"));
  EXPECT_THAT(fault_in_release({held(left, "xy"), moved(right, "y")}, {{"width", 0.1}, {"height", 0.016}}),
              HasSubstr("custom beam"));
  EXPECT_THAT(fault_in_release({cut_where("abs(y - 30 mm) < 1 mm"), region(top, {{"struck", {"-y"s}}})},
                               {{"loading", "dynamic"s}, {"velocity", 2.0}}),
              HasSubstr("striker"));
}

}  // namespace
}  // namespace firn::model::custom
