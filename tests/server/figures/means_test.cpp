// The strengths 2, 4 and 6 kPa have the mean 4 kPa and the sample deviation 2 kPa.
#include <gmock/gmock.h>

#include <cmath>

#include "model/runs/catalogue.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/curve_figures.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

Figure means_with(const v1::PlotRequest& request, const std::vector<std::int64_t>& points = {7, 7, 7, 9}) {
  server::Observations rows{.columns = model::all_columns(), .points = points};
  rows.data.add_column("alpha", {0.5, 0.5, 0.5, 0.0});
  rows.data.add_column("peak_stress", {2e3, 4e3, 6e3, 9e3});
  Figure figure{.y = axis_for(rows.column("peak_stress"))};
  const std::vector<double> x = use_as_x(figure, rows, "alpha");
  add_means(figure, rows, arrange(figure, rows.data, rows.columns, {.axes = {"alpha"}, .x = "alpha"}), x,
            request, Series::Style::symbols);
  return figure;
}

TEST(Means, HaveBarsOfOneDeviationOrOneError) {
  v1::PlotRequest request;
  const std::vector<Point> means = means_with(request).panels.at(0).series.at(0).points;
  ASSERT_EQ(means.size(), 2);
  EXPECT_TRUE(std::isnan(means[0].lower));
  EXPECT_EQ(std::tuple(means[1].lower, means[1].y, means[1].upper, means[1].count),
            std::tuple(2e3, 4e3, 6e3, 3));
  request.set_bars("se");
  EXPECT_DOUBLE_EQ(means_with(request).panels[0].series[0].points[1].upper, 4e3 + 2e3 / std::sqrt(3));
}

TEST(Means, LeadToTheirPointUnlessTheyPoolSeveral) {
  EXPECT_EQ(means_with({}).panels[0].series[0].points[1].origin, 7);
  EXPECT_EQ(means_with({}, {7, 8, 7, 9}).panels[0].series[0].points[1].origin, 0);
}

TEST(Means, ALogarithmicAxisSaysWhatItLeavesOut) {
  v1::PlotRequest request;
  request.set_x_scale("log");
  Figure figure = means_with(request);
  apply_scales(figure, request);
  EXPECT_EQ(figure.panels[0].series[0].points.size(), 1);
  EXPECT_THAT(figure.notes, testing::ElementsAre(testing::HasSubstr("leaves out 1 point")));
}

TEST(Means, TheirNumbersAreInSI) {
  std::vector<std::vector<Value>> table;
  for_each_number(means_with({}), [&](const std::vector<Value>& row) { table.push_back(row); });
  ASSERT_EQ(table.size(), 3);
  EXPECT_EQ(table[0], (std::vector<Value>{"series", "alpha", "peak_stress", "lower", "upper", "count"}));
  EXPECT_EQ(table[2], (std::vector<Value>{"mean", 0.5, 4e3, 2e3, 6e3, 3.0}));
}

TEST(Curves, RunsShareAFigureForEachPairOfAxesAndAnUnbrokenOneIsDashed) {
  const Record pulled{{"test", "tension"}};
  const Traces curve{{"strain", {0, 0.01}}, {"stress", {0, 5e3}}};
  Traces opened = curve;
  opened["opening"] = {0, 1e-4};
  const std::vector<Figure> figures = test_figures(
      {{1, 0, "broken", pulled, curve}, {2, 1, "unbroken", pulled, opened}, {3, 2, "running", pulled}}, 3);
  ASSERT_EQ(figures.size(), 2);
  EXPECT_EQ(figures[0].x.label, "Strain (%)");
  EXPECT_EQ(figures[1].x.label, "Opening (mm)");
  const std::vector<Series>& series = figures[0].panels.at(0).series;
  ASSERT_EQ(series.size(), 2);
  EXPECT_EQ(series[0].style, Series::Style::line);
  EXPECT_EQ(series[1].style, Series::Style::dashed_line);
}

}  // namespace
}  // namespace firn::figures
