#include "model/solver/body/load_path.hpp"

#include <gtest/gtest.h>

#include <random>

#include "model/solver/body/passage.hpp"
#include "model/solver/material/solid.hpp"
#include "model/specimens/parts/grips.hpp"

namespace firn::model {
namespace {

using Place = std::array<int, 3>;

Sample porous_block(const Lattice& lattice, const std::function<bool(const Place&)>& is_pore) {
  Sample sample{
      .lattice = lattice, .horizon = 3, .youngs_modulus = {1}, .density = {1}, .critical_stretch = {0.01}};
  for (std::size_t node = 0; node < lattice.nodes(); ++node)
    sample.density.factors.push_back(is_pore(lattice.position(node)) ? 0 : 1);
  return sample;
}

bool joins_the_grips(const Sample& sample) {
  const Solid body = make_solid(sample);
  return !load_path(body, Grips(sample.lattice, 3).rig(false), body.bond_bits).empty();
}

// Worked out on squared paper.
TEST(Passage, ListsTheFacesBetweenTheEndsAndTheWaysRoundACorner) {
  using Way = Passage::Way;
  EXPECT_EQ(passage_of({-2, 1, 0}).faces, (Way{{{-1, 0, 0}, 0}, {{-1, 0, 0}, 1}, {{-2, 1, 0}, 0}}));
  EXPECT_TRUE(passage_of({-2, 1, 0}).corners.empty());
  const Passage shallow = passage_of({3, 1, 0});
  EXPECT_EQ(shallow.faces, (Way{{{0, 0, 0}, 0}, {{2, 1, 0}, 0}}));
  EXPECT_EQ(shallow.corners.at(0),
            (std::vector{Way{{{1, 0, 0}, 0}, {{2, 0, 0}, 1}}, Way{{{1, 0, 0}, 1}, {{1, 1, 0}, 0}}}));
  EXPECT_EQ(passage_of({1, 1, -1}).corners.at(0).size(), 6);
}

TEST(LoadPath, ALineOfPoresOneCellThickCutsASampleAtAnySlope) {
  for (const Lattice& lattice : {Lattice{2, 12, 40, 1, 1}, Lattice{3, 12, 40, 6, 1}}) {
    for (const double slope : {0.0, 0.3, 1.0, -1.0}) {
      const auto on_line = [&](const Place& at) {
        return at[1] == 20 + std::lround(slope * (at[0] - at[2]));
      };
      EXPECT_FALSE(joins_the_grips(porous_block(lattice, on_line))) << slope;
      EXPECT_TRUE(
          joins_the_grips(porous_block(lattice, [&](const Place& at) { return at[0] > 1 && on_line(at); })));
    }
  }
}

TEST(LoadPath, BondsJoinExactlyTheCellsThatFacesJoin) {
  std::mt19937 random(15);
  int joined = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const bool solid = trial % 2 == 0;
    std::bernoulli_distribution is_pore(solid ? 0.64 : 0.42);
    Sample sample = porous_block({solid ? 3 : 2, 12, 18, solid ? 5 : 1, 1},
                                 [&](const Place&) { return is_pore(random); });
    const bool by_bonds = joins_the_grips(sample);
    sample.horizon = 1;
    sample.partial_volumes = false;
    EXPECT_EQ(by_bonds, joins_the_grips(sample)) << trial;
    joined += by_bonds ? 1 : 0;
  }
  EXPECT_GT(joined, 10);
  EXPECT_LT(joined, 90);
}

TEST(MissingBonds, ShowPoresAndNotchesButNotFreeFaces) {
  Sample sample = porous_block({2, 30, 20, 1, 1}, [](const Place& at) { return at == Place{25, 4, 0}; });
  sample.shape.notches = notch_at_mid_height(sample.lattice, true, 12, 0);
  const std::vector<float> missing = missing_bonds(make_solid(sample));
  EXPECT_EQ(missing[sample.lattice.index(25, 4, 0)], 1);
  // Of 44 neighbours, the 19 in the rows beyond the notch.
  EXPECT_FLOAT_EQ(missing[sample.lattice.index(5, 10, 0)], 19.0F / 44);
  EXPECT_EQ(missing[sample.lattice.index(0, 19, 0)], 0);
}

}  // namespace
}  // namespace firn::model
