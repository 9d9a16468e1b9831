// Expected values are the SI definitions of the units.
#include <gmock/gmock.h>

#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"

namespace firn::model {
namespace {

namespace d = dimension;

auto says(const std::string& part) {
  return testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(part));
}

TEST(Units, EverySpellingOfAValueIsTheSameNumber) {
  for (const char* text :
       {"4 mm", "4mm", " 0.4 cm ", "4e-3 m", "4000 µm", "4000μm", "4000 um", "+4\u00a0MM", "4\u202fmm"}) {
    EXPECT_EQ(parse_quantity(text, d::length), 0.004) << text;
  }
  for (const char* text :
       {"200 kg/m³", "200 kg/m3", "200kg/m^3", "200 kg m-3", "200 kg·m⁻³", "0.2 g/cm**3", "200 kg / m3"}) {
    EXPECT_EQ(parse_quantity(text, d::density), 200) << text;
  }
  for (const char* text : {"3 MPa", "3 MPA", "3000 kPa", "3 N/mm2", "3 MN/m²", "30 bar"})
    EXPECT_EQ(parse_quantity(text, d::stress), 3e6) << text;
  for (const char* text : {"0.4 J/m²", "0.4 N/m", "400 mJ/m2"})
    EXPECT_EQ(parse_quantity(text, d::energy_per_area), 0.4) << text;
  for (const char* text :
       {"4 MPa√m", "4 MPa·√m", "4 MPa m^0.5", "4 MPa*m^(1/2)", "4 MPa·m^1/2", "4 MPa.m1/2", "4 MPam½",
        "4 MPa-m^0.5", "4 MPa sqrt(m)", "4 MN/m^1.5", "4 MN m^-3/2", "4000 kPa m0.5"})
    EXPECT_EQ(parse_quantity(text, d::toughness), 4e6) << text;
  EXPECT_NEAR(parse_quantity("1 N/mm^1.5", d::toughness), 1e6 * std::sqrt(1e-3), 1e-6);
  EXPECT_EQ(parse_quantity("60 mm/min", d::velocity), 1e-3);
  EXPECT_EQ(parse_quantity("3 mPa", d::stress), 3e-3);
  EXPECT_EQ(parse_quantity("0.7 %", d::none), 0.007);
  EXPECT_NEAR(parse_quantity("90°", d::angle), M_PI / 2, 1e-11);
}

TEST(Units, AMistakeShowsTheSpelling) {
  EXPECT_THAT([] { parse_quantity("100", d::length); }, says("\"100 mm\""));
  EXPECT_THAT([] { parse_quantity("100 kPa", d::length); }, says("is a stress"));
  EXPECT_THAT([] { parse_quantity("100 furlong", d::length); }, says("not a known unit"));
  EXPECT_THAT([] { parse_quantity("1,500 mm", d::length); }, says("decimal mark"));
  for (const char* text :
       {"", "mm", "nan mm", "inf mm", "1e999 mm", "1e308 km", "4 mm/", "1 000 mm", "4 mm^"}) {
    EXPECT_THROW(parse_quantity(text, d::length), std::invalid_argument) << text;
  }
}

TEST(Units, ToughnessIsShownAsInThePaper) {
  const UnitNames names = names_of(d::stress * d::length.pow(0.5));
  EXPECT_EQ(names.handy, "kPa·√mm");
  EXPECT_NEAR(38.7 * names.handy_scale, 1224, 0.5);
}

bool holds(const std::string& text) {
  const Record row{{"size", 0.1 * 3}, {"notch_half_length", 0.06}, {"alpha", 0.5},
                   {"m", 4.0},        {"loading", "quasi-static"}, {"partial_volumes", true}};
  return Condition(text, all_columns()).holds([&](std::size_t i) -> const Value& {
    return row[all_columns()[i].name];
  });
}

TEST(Condition, ComparesWithUnitsAndWithoutRoundingTrouble) {
  for (const char* text :
       {"size = 300 mm", "size >= 5 * notch_half_length", "size/notch_half_length == 5", "size > 0",
        "size - 2*notch_half_length < 0.2 m and m = 4", "alpha < 0 or not (alpha > 1)", "-alpha < 0",
        "size = 150mm/alpha", "loading = quasi-static", "loading != 'dynamic'", "partial_volumes",
        "partial_volumes = true", "velocity != 3 mm/s", "alpha = 1 and m = 3 or m = 4"}) {
    EXPECT_TRUE(holds(text)) << text;
  }
  for (const char* text : {"size > 5 * notch_half_length", "size != 0.3m", "velocity < 3 mm/s",
                           "alpha = 1 and (m = 3 or m = 4)"}) {
    EXPECT_FALSE(holds(text)) << text;
  }
}

TEST(Condition, HasPowersFunctionsAndChains) {
  for (const char* text : {"size^2 + (0.4 m)^2 = 0.25 m^2", "-alpha^2 = -0.25", "alpha^-1 = 2",
                           "1 − alpha = –(–alpha)", "2 * alpha^2 = 0.5", "sqrt(size^2) = abs(-size)",
                           "sin(30 deg) = alpha", "cos(0) = 1", "0 < alpha <= 0.5 < m"}) {
    EXPECT_TRUE(holds(text)) << text;
  }
  for (const char* text : {"0 < alpha < 0.5", "1 < alpha < 2", "sqrt(-alpha) > 0"})
    EXPECT_FALSE(holds(text)) << text;
}

TEST(Condition, RefusesWhatCouldOnlyBeAMistake) {
  EXPECT_THAT([] { holds("size > 100"); }, says("give each number its unit"));
  EXPECT_THAT([] { holds("sizee > 1 mm"); }, says("did you mean 'size'"));
  EXPECT_THAT([] { holds("loading = static"); }, says("quasi-static"));
  for (const char* text :
       {"", "alpha", "alpha >", "0 < size < 1", "size^alpha > 0", "sin(alpha) > 0", "log(alpha) > 0",
        "size^2 > 1 mm", "(alpha > 0", "loading > 2", "alpha = 0,5", "size > 1 kPa"}) {
    EXPECT_THROW(holds(text), std::invalid_argument) << text;
  }
}

}  // namespace
}  // namespace firn::model
