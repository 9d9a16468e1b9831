#include <fmt/core.h>

#include <random>

#include "formats/array.hpp"
#include "formats/table.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

// By NumPy: mean 5.33, deviation 0.6038 (0.5648 of the population), median 5.255, sum 42.64.
const std::vector<std::string> strengths{"5.12", "4.48", "6.21", "5.39", "4.87", "5.93", "4.86", "5.78"};

std::string specimens(const std::string& prefix) {
  std::string text;
  for (size_t i = 0; i < strengths.size(); ++i)
    text += (prefix == "none" ? "" : fmt::format("{}{},", prefix, i + 1)) + strengths[i] + "\n";
  return text;
}

size_t rows_kept(const std::string& bytes, std::string* note = nullptr) {
  const auto listen = [&](const std::string& said) {
    if (note != nullptr) *note = said;
  };
  return parse_table(bytes, "t.csv", {.listener = listen}).rows.size();
}

TEST(SummaryRows, AreToldByTheirNumbersWhateverTheirLabels) {
  for (const char* prefix : {"S", ""}) {
    for (const char* summary :
         {"Keskiarvo,5.33\n", "x,5.33\ns,0.60\nv,11.3\n", "spread,0.565\n", "lo,4.48\nhi,6.21\n",
          "\n,5.33\n,0.604\n", "Mean (MPa),5.3\nWeibull modulus,10.2\n", "n,8\n", "Total,42.64\n",
          "平均,5.330\n", "s (n-1),0.60\n", "Mean,5.33\n95% CI,0.50\n"}) {
      std::string note;
      EXPECT_EQ(rows_kept("id,strength\n" + specimens(prefix) + summary, &note), 8) << prefix << summary;
      EXPECT_THAT(note, HasSubstr("t.csv: left out as a summary of the other rows: line 1"));
    }
  }
  EXPECT_EQ(rows_kept("strength\n" + specimens("none") + "5.33\n0.604\n"), 8);
  EXPECT_EQ(rows_kept("batch,no,strength\n" + specimens("B1,") + "B1,Mean,5.33\nB1,SD,0.60\n"), 8);
  EXPECT_EQ(rows_kept("id,strength\nAverage,5.33\n" + specimens("S")), 8);
  EXPECT_EQ(rows_kept("id,strength\n" + specimens("A") + "avg,5.33\n" + specimens("B") + "avg,5.33\n"), 16);
  EXPECT_EQ(parse_samples(specimens("none") + "5.330\n0.604\n", "s").size(), 8);
}

TEST(SummaryRows, ASpecimenThatEqualsAStatisticIsKept) {
  for (const char* last : {"S9,5.33\n", "S9,0.60\n", "S9,6.21\n", "spare,5.02\n", "S4b,5.26\n", "SD-9,5.5\n"})
    EXPECT_EQ(rows_kept("id,strength\n" + specimens("S") + last), 9) << last;
  EXPECT_EQ(rows_kept("strength\n" + specimens("none") + "5.33\n"), 9);
}

TEST(SummaryRows, AGroupWithAWordForItsNameIsNoSummary) {
  const std::string coded = specimens("B1,S");
  EXPECT_EQ(rows_kept("batch,id,strength\n" + coded + "control,S9,4.48\ncontrol,S10,6.21\ncontrol,S11,2.1\n"),
            11);
  std::string in_turns = "batch,strength\n";
  for (const std::string& strength : strengths) in_turns += fmt::format("B1,{0}\ncontrol,{0}\n", strength);
  EXPECT_EQ(rows_kept(in_turns), 16);
}

TEST(SummaryRows, ALabelThatTheNumbersDoNotBearOutIsRefused) {
  EXPECT_THAT(refusal([] { rows_kept("id,strength\n" + specimens("S") + "Std. Dev.,0.9\n"); }),
              HasSubstr("line 10: \"Std. Dev.\" marks a summary"));
  EXPECT_THAT(refusal([] { rows_kept("id,strength\n" + specimens("S") + "Confidence,0.5\n"); }),
              HasSubstr("line 10: \"Confidence\" marks a summary"));
}

TEST(SummaryRows, HardlyEverAppearInPlainMeasurements) {
  std::mt19937 random(15);
  int shortened = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::weibull_distribution<double> strength(2 + trial % 15, 10);
    const size_t count = 5 + trial % 26;
    std::string text = "strength\n";
    for (size_t i = 0; i < count; ++i) text += fmt::format("{:.{}f}\n", strength(random), trial % 4);
    shortened += rows_kept(text) == count ? 0 : 1;
  }
  EXPECT_LE(shortened, 4);
}

TEST(Rules, SetOffAHeaderFromAnyDescriptionAboveIt) {
  for (const char* bytes : {"Glass rods\n==========\nCount = 3\n   1. Strength\nSKIP 25\n\n id  Y\n-------\n "
                            "1  2.5\n 2  3.5\n 3  1.5\n",
                            "| id | Y |\n|---|--:|\n| 1 | 2.5 |\n| 2 | 3.5 |\n| 3 | 1.5 |\n",
                            "id,Y\n1,2.5\n-----\n2,3.5\n3,1.5\n=====\n"}) {
    const Table table = parse_table(bytes, "t");
    EXPECT_THAT(table.headers, ElementsAre("id", "Y")) << bytes;
    EXPECT_EQ(table.rows.size(), 3) << bytes;
  }
  EXPECT_EQ(parse_table("2.5\n3.5\n1.5\n", "t").rows.size(), 3);
}

TEST(Points, ATableOfCoordinatesIsPutOnItsGrid) {
  for (const char* bytes : {"x,y,E\n0.5,0.5,1\n1.5,0.5,2\n2.5,0.5,3\n0.5,1.5,4\n1.5,1.5,5\n2.5,1.5,6\n",
                            "E;Y (mm);X (mm)\n6;1;1\n3;-1;1\n5;1;0\n2;-1;0\n4;1;-1\n1;-1;-1\n",
                            "x,y,z,E\n1,1,0,1\n2,1,0,2\n3,1,0,3\n1,2,0,4\n2,2,0,5\n3,2,0,6\n",
                            "# y (mm) x (mm) E\n1 1 1\n1 2 2\n1 3 3\n2 1 4\n2 2 5\n2 3 6\n",
                            "10 10 1\n10 20 4\n20 10 2\n20 20 5\n30 10 3\n30 20 6\n"}) {
    const Array map = parse_map(bytes, "m");
    EXPECT_THAT(map.shape, ElementsAre(2, 3)) << bytes;
    EXPECT_THAT(map.values, ElementsAre(1, 2, 3, 4, 5, 6)) << bytes;
  }
}

TEST(Points, AnyOtherTableOfQuantitiesIsRefused) {
  const std::string profile = "5,210,1.2\n10,250,1.4\n15,230,1.3\n20,290,2.1\n25,310,2.6\n30,280,1.9\n";
  for (const Refused& bad :
       std::vector<Refused>{{"x,y,E\n1,1,1\n2,1,2\n1,2,3\n", "do not fill an evenly spaced grid"},
                            {"x,y,E,rho\n1,1,1,1\n2,1,2,2\n", "a map is of one quantity"},
                            {"x,y,E\n1,1,1\n2,1,2\n1,2,3\n2,2,-4\n", "is -4"},
                            {"depth,density,modulus\n" + profile, "different quantities"},
                            {profile, "with coordinates among them"}}) {
    EXPECT_THAT(refusal([&] { parse_map(bad.bytes, "m"); }), HasSubstr(bad.message)) << bad.bytes;
  }
  EXPECT_THAT(parse_map("c1,c2\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n", "m").shape, ElementsAre(6, 2));
}

}  // namespace
}  // namespace firn::formats
