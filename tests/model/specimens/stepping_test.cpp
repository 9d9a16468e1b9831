// Fast against conservative stepping, on the samples that are most likely to upset it.
#include <gtest/gtest.h>

#include <random>

#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;

// A square of 40 cells, with a fifth of it in pores of 3 × 3.
std::shared_ptr<const field::Map> sponge(const std::string&) {
  constexpr int side = 40;
  std::vector<float> values(std::size_t{side} * side, 1);
  std::mt19937 random(values.size());
  for (int pore = 0; pore < side; ++pore) {
    const std::size_t x = random() % (side - 2), y = random() % (side - 2);
    for (std::size_t cell = 0; cell < 9; ++cell) values[(y + cell / 3) * side + x + cell % 3] = 0;
  }
  return std::make_shared<const field::Map>(make_map({side, side}, values));
}

TEST(FastStepping, HardSamplesStayStableAndKeepTheirStrength) {
  const std::vector<std::pair<const char*, Record>> samples{
      {"pores", {{"modulus_map", "sponge"s}, {"crack_closure", false}}},
      {"3D", {{"dimensions", 3.0}, {"size", 0.014}, {"thickness", 0.006}}},
      {"random density", {{"alpha", 0.0}, {"density_alpha", 1.0}}},
      {"large stretches", {{"critical_stretch", 0.2}}},
      {"closed cracks", {{"test", "compression"s}}},
      {"extreme disorder", {{"alpha", 3.0}, {"size", 0.024}}}};
  constexpr int fields = 4;
  for (const auto& [name, changes] : samples) {
    SCOPED_TRACE(name);
    const Record given = with({{"size", 0.04}, {"alpha", 0.5}}, changes);
    double peaks = 0;
    for (int seed = 1; seed <= fields; ++seed) {
      const Record fast = compute_run(spec_for(given, sponge), seed, sponge, 1).summary;
      const Record safe =
          compute_run(spec_for(with(given, {{"stepping", "conservative"s}}), sponge), seed, sponge, 1)
              .summary;
      EXPECT_EQ(fast["fell_back"], Value(false));
      EXPECT_GT(fast.number("time_step"), 1.5 * safe.number("time_step"));
      EXPECT_LE(fast.number("added_mass"), 0.03);
      EXPECT_FALSE(safe.has("added_mass"));
      peaks += fast.number("peak_stress") / safe.number("peak_stress") / fields;
    }
    // A 6 % change of step moved single peaks of an independent solver by up to 3.9 %. A mean of four gets
    // half of that.
    EXPECT_NEAR(peaks, 1, 0.02);
  }
}

}  // namespace
}  // namespace firn::model
