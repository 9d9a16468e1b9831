// The expected layouts are the rules of docs/figures.md.
#include "server/figures/arrangement.hpp"

#include <gmock/gmock.h>

#include "model/runs/catalogue.hpp"

namespace firn::figures {
namespace {

// Two rows for each combination.
inference::Dataset sweep_of(int sizes, int alphas) {
  std::vector<inference::Cell> size, alpha, notch;
  for (int row = 0; row < 2 * sizes * alphas; ++row) {
    const std::div_t place = std::div(row / 2, sizes);
    size.emplace_back(0.1 * (1 + place.rem));
    alpha.emplace_back(0.05 * place.quot);
    notch.emplace_back(0.001 * (1 + row % 2));
  }
  inference::Dataset data;
  data.add_column("size", size);
  data.add_column("alpha", alpha);
  data.add_column("notch_half_length", notch);
  return data;
}

const Placement along_the_notch{.axes = {"size", "alpha", "notch_half_length"}, .x = "notch_half_length"};

TEST(Arrangement, RowsThatDifferInAnAxisAreNeverPooled) {
  const inference::Dataset data = sweep_of(2, 3);
  Figure figure;
  const std::vector<Slot> slots = arrange(figure, data, model::all_columns(), along_the_notch);
  ASSERT_EQ(slots.size(), 6);
  for (const Slot& slot : slots) {
    EXPECT_EQ(slot.rows, (std::vector{slot.rows[0], slot.rows[0] + 1}));
    EXPECT_DOUBLE_EQ(data.numbers("alpha")[slot.rows[0]], 0.05 * slot.pen);
  }
  EXPECT_EQ(figure.panels.at(1).title, "L = 200 mm");
  EXPECT_EQ(figure.legend.at(2).text, "α = 0.1");
}

TEST(Arrangement, TooManyColoursAreThinnedWithANote) {
  Figure figure;
  arrange(figure, sweep_of(1, 19), model::all_columns(), along_the_notch);
  ASSERT_EQ(figure.legend.size(), 10);
  EXPECT_EQ(figure.legend.front().text, "α = 0");
  EXPECT_EQ(figure.legend.back().text, "α = 0.9");
  EXPECT_THAT(figure.notes, testing::ElementsAre(testing::HasSubstr("only 10 of the 19 values of alpha")));
}

TEST(Arrangement, AnAxisHasOnlyOneRole) {
  Figure figure;
  Placement twice = along_the_notch;
  twice.by = {"notch_half_length"};
  EXPECT_THROW(arrange(figure, sweep_of(2, 2), model::all_columns(), twice), std::invalid_argument);
}

}  // namespace
}  // namespace firn::figures
