#include <gmock/gmock.h>

#include <cmath>
#include <iostream>
#include <numbers>

#include "common/activity.hpp"
#include "common/error.hpp"
#include "model/parameters/custom_specimen.hpp"
#include "model/runs/geometry_factor.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double tolerance = 0.015;

GeometryFactor factor_of(const Record& columns) { return geometry_factor(proportions_of_specimen(columns)); }

Record plate(double notch, const Record& changes = {}) {
  return with({{"test", "tension"s}, {"size", 1.0}, {"notch_half_length", notch}}, changes);
}

Record beam(double notch, double span, const Record& changes = {}) {
  return with({{"test", "three-point-bending"s}, {"height", 1.0}, {"span", span}, {"notch_depth", notch}},
              changes);
}

void expect_ratio(double found, double expected, double within = tolerance) {
  std::cout << "factor: " << found << " for " << expected << '\n';
  EXPECT_NEAR(found / expected, 1, within);
}

// From tests/data/geometry_factors.py.
TEST(Geometry, AGrippedSquareAgreesWithFiniteElements) {
  for (const auto& [share, expected] : {std::pair(0.16, 1.012), {0.32, 1.055}, {0.7, 1.478}})
    expect_ratio(factor_of(plate(share / 2)).value, expected);
  for (const auto& [share, expected] : {std::pair(0.16, 1.028), {0.5, 0.963}})
    expect_ratio(factor_of(plate(share, {{"notch_position", "edge"s}})).value, expected);
}

// The same script gives 1.334 under an even stress. A custom specimen's notch counts with its whole length.
TEST(Geometry, ACustomPlateAgreesWithFiniteElements) {
  const auto pulled = [](std::size_t number, const std::string& where, const std::string& traction) {
    return StudyTable{"regions", number, {{"where", {where}}, {"traction", {0.0, traction}}}};
  };
  const std::vector<StudyTable> tables{
      {"notches", 1, {{"from", {"25 mm"s, "50 mm"s}}, {"to", {"75 mm"s, "50 mm"s}}}},
      pulled(1, "y > height - horizon", "1 kPa"),
      pulled(2, "y < horizon", "-1 kPa"),
      {"regions", 3, {{"where", {"x < horizon and abs(y - height / 4) < horizon / 2"s}}, {"held", {"xy"s}}}}};
  const Record point = resolve_point({{{"specimen", tables_text(tables)}, {"size", 0.1}, {"horizon", 0.001}}},
                                     {}, latest_edition());
  expect_ratio(factor_of(point).value, 1.334 / std::numbers::sqrt2);
}

TEST(Geometry, ClosedFormsAgreeWithTheSolver) {
  const Record four_points{{"test", "four-point-bending"s}, {"load_span", 2.0}};
  for (const Record& columns : {beam(0.2, 4), beam(0.5, 4), beam(0.3, 2.5), beam(0.4, 4, four_points),
                                plate(0.25, {{"height", 2.0}})}) {
    const GeometryFactor closed = factor_of(columns);
    EXPECT_FALSE(closed.from_solver);
    expect_ratio(solved_geometry_factor(proportions_of_specimen(columns)), closed.value);
  }
}

// A short crack at the angle β has K_I² + K_II² = σ² π a cos² β.
TEST(Geometry, AnInclinedNotchReleasesTheEnergyOfBothModes) {
  for (const double angle : {0.3, std::numbers::pi / 4})
    expect_ratio(factor_of(plate(0.05, {{"notch_angle", angle}})).value, std::cos(angle), 0.03);
}

// A short crack at the centre of a disc sees the nominal stress, less 3 % for the width of the jaws.
TEST(Geometry, AShortNotchInADiscSeesTheNominalStress) {
  expect_ratio(factor_of({{"test", "brazilian"s}, {"diameter", 1.0}, {"notch_half_length", 0.03}}).value,
               0.97, 0.03);
}

TEST(Geometry, SimilarSpecimensAreOneShape) {
  EXPECT_EQ(proportions_of_specimen(plate(0.1)),
            proportions_of_specimen(plate(0.003, {{"size", 0.03}, {"horizon", 0.002}})));
  EXPECT_EQ(proportions_of_specimen(beam(0.3, 4)), proportions_of_specimen(beam(0.3, 4, {{"width", 0.5}})));
}

TEST(Geometry, AnAbandonedRequestIsNoFaultOfTheSpecimen) {
  const Record proportions = proportions_of_specimen(plate(0.2));
  const Activity abandoned([] { return true; });
  EXPECT_THROW(solved_geometry_factor(proportions), Unavailable);
}

TEST(Geometry, SaysWhyASpecimenHasNoFactor) {
  for (const auto& refused : std::vector<std::pair<Record, std::string>>{
           {plate(0.2, {{"test", "compression"s}}), "presses a specimen's notch shut"},
           {plate(0.2, {{"test", "shear"s}, {"normal_stress", 1e3}}), "constant load"},
           {plate(0.6), "as wide as the sample"},
           {plate(0.1, {{"size", {}}}), "needs each specimen's height or size"},
           {beam(0.3, 4, {{"span", {}}}), "needs each specimen's span"}}) {
    EXPECT_THAT([&] { factor_of(refused.first); },
                ThrowsMessage<std::invalid_argument>(HasSubstr(refused.second)));
  }
}

}  // namespace
}  // namespace firn::model
