#include <gmock/gmock.h>
#include <cmath>

#include "server/inference/dataset.hpp"
#include "server/inference/summary.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Dataset, GroupsValuesThatDifferByRounding) {
  Dataset data;
  data.add_column("alpha", {0.1 + 0.2, "wet", 0.3, Cell(), 0.3 + 1e-9, not_available});
  const Grouping grouping = group_rows(data, {"alpha"});
  EXPECT_THAT(grouping.of_row, ElementsAre(1, 3, 1, 0, 2, 0));
  EXPECT_EQ(std::get<double>(grouping.groups[1][0].second), 0.3);
}

TEST(Dataset, GroupsByTheCombinationsThatOccur) {
  const Dataset data = dataset({"a", "b"}, {{2, 1}, {1, 2}, {1, 1}, {2, 1}});
  EXPECT_THAT(group_rows(data, {"a", "b"}).of_row, ElementsAre(2, 1, 0, 2));
  EXPECT_THAT(group_rows(data, {}).of_row, ElementsAre(0, 0, 0, 0));
}

TEST(Dataset, NamesTheCauseOfBadInput) {
  Dataset data;
  data.add_column("size", {1.0, "big"});
  EXPECT_THAT(refusal([&] { data.numbers("size"); }), HasSubstr("the text 'big' in row 2"));
  EXPECT_THAT(refusal([&] { data.column("sise"); }), HasSubstr("did you mean 'size'"));
  EXPECT_THAT(refusal([&] { data.add_column("size", {1.0, 2.0}); }), HasSubstr("two columns"));
  EXPECT_THAT(refusal([&] { data.add_column("m", {1.0}); }), HasSubstr("each of the 2 rows"));
  EXPECT_THAT(refusal([&] { data.set_clusters({1}); }), HasSubstr("each of the 2 rows"));
}

TEST(Summary, MatchesTheDefinitions) {
  const Row values{9, 2, 4, 4, 5, 4, 7, 5};  // The squares about the mean of 5 sum to 32.
  EXPECT_DOUBLE_EQ(mean(values), 5);
  EXPECT_DOUBLE_EQ(sample_deviation(values), std::sqrt(32.0 / 7));
  EXPECT_DOUBLE_EQ(median(values), 4.5);
  EXPECT_DOUBLE_EQ(quantile(values, 0.9), 7.6);  // Position 6.3, between 7 and 9.
  EXPECT_EQ(quantile(values, 0), 2);
  EXPECT_EQ(quantile(values, 1), 9);
  EXPECT_EQ(sample_deviation(Row(7, 0.1)), 0);
}

TEST(Summary, HasNoFigureForTooFewValues) {
  EXPECT_TRUE(std::isnan(mean({})));
  EXPECT_TRUE(std::isnan(median({})));
  EXPECT_TRUE(std::isnan(sample_deviation(Row{1})));
  EXPECT_THAT(refusal([] { quantile(Row{1}, 90); }), HasSubstr("from 0 to 1"));
}

}  // namespace
}  // namespace firn::inference
