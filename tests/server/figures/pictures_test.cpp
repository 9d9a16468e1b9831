// Each node of the test's field holds 100 z + 10 y + x, so a value names its place.
#include "server/figures/pictures.hpp"

#include <gmock/gmock.h>

#include "server/figures/palette.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::figures {
namespace {

using testing::ElementsAre;

server::Field numbered_nodes() {
  server::Field field;
  field.lattice.columns = 3;
  field.lattice.rows = field.lattice.layers = 2;
  field.values = {0, 1, 2, 10, 11, 12, 100, 101, 102, 110, 111, 112};
  return field;
}

TEST(Pictures, APlaneRunsAcrossAndThenUp) {
  const server::Field field = numbered_nodes();
  EXPECT_THAT(plane_of(field, "0"), ElementsAre(0, 1, 2, 10, 11, 12));
  EXPECT_THAT(plane_of(field, "mean"), ElementsAre(50, 51, 52, 60, 61, 62));
  EXPECT_THAT(plane_of(field, {{2, 1, 0}, 1}, Joining::mean), ElementsAre(1, 101, 11, 111));
  EXPECT_THAT(plane_of(field, {{0, 2, 1}, 0, 2}, Joining::largest), ElementsAre(10, 11, 12, 110, 111, 112));
}

TEST(Pictures, ABeamIsDrawnAsItIsComputed) {
  const Drawing drawing = drawing_of(model::spec_for({{"test", std::string("four-point-bending")},
                                                      {"height", 0.024},
                                                      {"notch_depth", 0.005},
                                                      {"notch_offset", 0.0102}}),
                                     0);
  EXPECT_THAT(drawing.notches.at(0),
              testing::Pointwise(testing::DoubleNear(1e-12), {0.07, 0.0, 0.07, 0.005}));
  std::vector<double> places;
  for (const Drawing::Pad& pad : drawing.pads) places.insert(places.end(), {pad.x, pad.y, -pad.push[1]});
  EXPECT_THAT(places, testing::Pointwise(testing::DoubleNear(1e-12),
                                         {0.012, 0., 0., 0.108, 0., 0., 0.044, 0.024, 1., 0.076, 0.024, 1.}));
}

TEST(Pictures, JoinedCellsKeepAThinCrackAndTheMeanMaterial) {
  Picture picture{.columns = 4,
                  .rows = 2,
                  .cell = 1,
                  .damage = {0, 0, 0, 0.5F, 0, 0, 0, 0},
                  .field = {1, 3, 2, 2, 1, 3, 4, 4}};
  EXPECT_EQ(coarsen(picture, 2), 2);
  EXPECT_THAT(picture.damage, ElementsAre(0, 0.5F));
  EXPECT_THAT(picture.field, ElementsAre(2, 3));
  EXPECT_EQ(picture.cell, 2);
}

TEST(Pictures, PanelsShareOneScaleAndAPoreIsNoUndamagedSolid) {
  const Picture slight{.columns = 3, .rows = 1, .damage = {0.2F, 0, 0}, .field = {1, 1, 0}};
  const Picture severe{.columns = 2, .rows = 1, .damage = {0.2F, 0.8F}};
  const Shading shading(Figure{.panels = {{.picture = slight}, {.picture = severe}}, .property = ""});
  const std::vector<Colour> pixels = shading.paint(slight).pixels;
  EXPECT_EQ(pixels[0], shading.paint(severe).pixels[0]);
  EXPECT_EQ(hex_text(pixels[2]), "#ffffff");
  EXPECT_NE(pixels[1], pixels[2]);
  ASSERT_EQ(shading.bars().size(), 1);
  EXPECT_DOUBLE_EQ(shading.bars()[0].ruler.high, 0.8);
}

TEST(Pictures, AMaterialAloneHasOnlyItsOwnBar) {
  const Picture material{.columns = 2, .rows = 1, .field = {0.5F, 2}};
  const std::vector<ColourBar> bars =
      Shading(Figure{.panels = {{.picture = material}}, .property = "critical_stretch"}).bars();
  ASSERT_EQ(bars.size(), 1);
  EXPECT_EQ(bars[0].label, "Critical stretch over its mean");
}

}  // namespace
}  // namespace firn::figures
