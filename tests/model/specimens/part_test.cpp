#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "model/runs/part_lattice.hpp"
#include "model/runs/part_stress.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model {
namespace {

using namespace custom;
using testing::AllOf;
using testing::HasSubstr;
using testing::ThrowsMessage;

PartStress solved(Record given, Tables tables = {}) {
  std::map<std::string, std::size_t> counts;
  for (StudyTable& table : tables) table.number = ++counts[table.heading];
  if (!tables.empty()) given.set("specimen", tables_text(tables));
  return PartStress(drawing_of(resolve_point({given}, {}, latest_edition())));
}

double size_of(const PartStress& part, Flaws flaws, double shape) {
  return std::exp(part.solved().spectrum(flaws).log_size(shape));
}

StudyTable hole(const char* radius) {
  return {"holes", 0, {{"centre", {"width / 2", "height / 2"}}, {"radius", {radius}}}};
}
StudyTable cut(const char* where) { return {"cuts", 0, {{"where", {where}}}}; }

const Record plate{{"size", 0.1}, {"thickness", 0.01}, {"horizon", 0.002}};

PartStress pulled_plate(Tables tables) {
  tables.insert(tables.end(), {held(bottom, "y"), moved(top, "y"), pin});
  return solved(plate, tables);
}

// The dimensions, and the load span over the span.
class StandardBar : public testing::TestWithParam<std::pair<double, double>> {};

// Beam theory, integrated over the bar B of ASTM C1161.
TEST_P(StandardBar, HasTheEffectiveVolumeAndAreaOfBeamTheory) {
  const auto [dimensions, share] = GetParam();
  constexpr double breadth = 4e-3, depth = 3e-3, span = 40e-3;
  const PartStress bar = solved({{"test", share > 0 ? "four-point-bending" : "three-point-bending"},
                                 {"dimensions", dimensions},
                                 {"height", depth},
                                 {"thickness", breadth},
                                 {"width", 45e-3},
                                 {"span", span},
                                 {"load_span", share > 0 ? share * span : Value()},
                                 {"poissons_ratio", 0.22}});
  for (const double m : {5.0, 10.0, 20.0}) {
    const double length = span * (share + (1 - share) / (m + 1));
    EXPECT_NEAR(size_of(bar, Flaws::volume, m) / (length * breadth * depth / (2 * (m + 1))), 1, 0.1) << m;
    EXPECT_NEAR(size_of(bar, Flaws::surface, m) / (length * (breadth + depth / (m + 1))), 1, 0.1) << m;
    EXPECT_LT(bar.doubt(Flaws::volume, m), 0.002);
  }
  EXPECT_NEAR(bar.solved().section / (2 * breadth * depth * depth / (3 * span * (1 - share))), 1, 0.01);
}

INSTANTIATE_TEST_SUITE_P(Part, StandardBar,
                         testing::Values(std::pair(2, 0), std::pair(2, 0.5), std::pair(2, 1.0 / 3),
                                         std::pair(3, 0.5)));

TEST(Part, AStubbyBeamHasLessStressThanBeamTheoryGives) {
  const PartStress beam = solved({{"test", "three-point-bending"}, {"height", 0.05}});
  // Seewald's correction, as Timoshenko and Goodier give it, for a span of four heights.
  EXPECT_NEAR(beam.solved().peak, 1 - 0.177 / 4, 0.003);
}

TEST(Part, ASmallHoleHasKirschsStress) {
  const PartStress part = pulled_plate({hole("5 mm")});
  // Howland's value for a hole of a tenth of the width.
  EXPECT_NEAR(part.solved().peak, 3.03, 0.06);
  EXPECT_NEAR(std::abs(part.solved().hot_spot[0] - 0.05), 0.005, 2e-4);
  EXPECT_NEAR(part.solved().hot_spot[1], 0.05, 1e-3);
  EXPECT_LT(part.doubt(Flaws::surface, 20), 0.01);
}

TEST(Part, APressedRingHasLamesStressInItsVolumeAndAtItsRims) {
  const PartStress ring =
      solved(with(plate, {{"plane", "strain"}, {"poissons_ratio", 0.0}}),
             {hole("25 mm"), cut("(x - 50 mm)^2 + (y - 50 mm)^2 > (50 mm)^2"),
              region("(x - 50 mm)^2 + (y - 50 mm)^2 < (27 mm)^2", {{"pressure", {"1 MPa"}}}),
              region("abs(x - 50 mm) < 1 mm and abs(y - 50 mm) > 40 mm",
                     {{"held", {"x"}}, {"unbreakable", {false}}}),
              region("abs(y - 50 mm) < 1 mm and x > 90 mm", {{"held", {"y"}}, {"on_average", {true}}})});
  const auto around = [](double radius, double m) {
    return std::pow((1 + std::pow(0.05 / radius, 2)) / 3, m) * 2 * std::numbers::pi * radius * 0.01;
  };
  for (const double m : {5.0, 20.0}) {
    double volume = 0;
    for (int i = 0; i < 1000; ++i) volume += around(0.025 * (1 + (i + 0.5) / 1000), m) * 0.025 / 1000;
    EXPECT_NEAR(size_of(ring, Flaws::volume, m) / volume, 1, 0.1) << m;
    EXPECT_NEAR(size_of(ring, Flaws::surface, m) / (around(0.025, m) + around(0.05, m)), 1, 0.1) << m;
  }
}

TEST(Part, BothPrincipalStressesCountUnderAnEvenPull) {
  const PartStress sheet =
      solved(plate, {held(bottom, "y"), held(left, "x"), pulled("y > height - horizon", "0", "1 MPa"),
                     pulled("x > width - horizon", "1 MPa", "0")});
  EXPECT_NEAR(size_of(sheet, Flaws::volume, 5) / (2 * 0.096 * 0.096 * 0.01), 1, 0.1);
}

TEST(Part, RefusesAStressThatDoesNotConverge) {
  const auto diverges = [](const char* words) {
    return ThrowsMessage<std::invalid_argument>(AllOf(HasSubstr("not converge"), HasSubstr(words)));
  };
  EXPECT_THAT([] { solved({{"notch_half_length", 0.01}}); }, diverges("sharp notch"));
  // The first passes between the cells. Elements of any size would bridge the second alike, and so seem to
  // converge.
  for (const char* slot :
       {"x < 20 mm and abs(y - 50 mm) < 0.01 mm", "x < 20 mm and abs(y - 50 mm) < 0.125 mm"})
    EXPECT_THAT([=] { pulled_plate({cut(slot)}); }, diverges("a hole or a cut"));
  EXPECT_THAT([] { pulled_plate({cut("x < 20 mm and abs(y - 50 mm) < 5 mm")}).doubt(Flaws::volume, 5); },
              diverges("x = 20 mm"));
  for (const StudyTable& point : {pulled("abs(x - 50 mm) < 0.5 mm and y > 99 mm", "0", "1 MPa"),
                                  moved("(x - 50 mm)^2 + (y - 70 mm)^2 < (3 * horizon)^2", "y")})
    EXPECT_THAT(
        [&] {
          solved(plate, {held(bottom, "xy"), point}).doubt(Flaws::volume, 10);
        },
        diverges("point load"));
}

TEST(Part, RefusesWhatTheWeakestLinkCannotJudge) {
  const auto says = [](const char* words) { return ThrowsMessage<std::invalid_argument>(HasSubstr(words)); };
  EXPECT_THAT([] { solved({{"test", "compression"}}); }, says("no tension"));
  EXPECT_THAT([] { solved({{"test", "shear"}, {"normal_stress", 1e3}}); }, says("constant load"));
  EXPECT_THAT([] { solved({{"dimensions", 3.0}, {"size", 1.0}, {"thickness", 1e-3}}); }, says("too slender"));
  EXPECT_THAT(
      [] {
        solved(with(plate, {{"velocity", 1.0}}), {region(left, {{"struck", {"x"}}})});
      },
      says("an impact"));
}

}  // namespace
}  // namespace firn::model
