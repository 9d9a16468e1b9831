// The expected values follow ECMA-376, part 1, sections 18.8.30 and 18.8.31.
#include "formats/number_format.hpp"

#include <gtest/gtest.h>

namespace firn::formats {
namespace {

TEST(NumberFormat, ScalesAndNamesAUnit) {
  using Section = NumberFormat::Section;
  const std::pair<const char*, Section> cases[] = {{"General", {}},
                                                   {"#,##0.00", {}},
                                                   {"0.00E+00", {}},
                                                   {"#,##0.00_);[Red](#,##0.00)", {}},
                                                   {R"(_-* #,##0.00_-;-* #,##0.00_-;_-* "-"??_-;_-@_-)", {}},
                                                   {"# ?/?", {}},
                                                   {";;;", {}},
                                                   {"0.00,,", {1e6}},
                                                   {"#,##0,", {1e3}},
                                                   {"#,##0,,.0", {1e6}},
                                                   {R"(0.0,," MPa")", {1e6, "MPa"}},
                                                   {R"(0.0\ \k\P\a)", {1, "kPa"}},
                                                   {R"(General" days")", {1, "days"}},
                                                   {"0.00%", {0.01, "%"}},
                                                   {R"(0.0"%")", {1, "%"}}};
  for (const auto& [code, section] : cases) {
    const NumberFormat format = parse_number_format(code);
    EXPECT_EQ(format.sections[0], section) << code;
    EXPECT_FALSE(format.is_date || format.is_unclear) << code;
  }
  EXPECT_TRUE(parse_number_format(R"([>=1000000]0.0,,"M";[>=1000]0.0,"k";0)").is_unclear);
  EXPECT_FALSE(parse_number_format("[Red][<10]0.0;0.00").is_unclear);
}

TEST(NumberFormat, KnowsADateInAnyLanguage) {
  for (const char* code : {"yyyy-mm-dd", "mmm", "mm:ss.0", "[h]:mm", "[ss]", "TT.MM.JJJJ", "jj/mm/aaaa",
                           "ДД.ММ.ГГГГ", R"([$-411]ggge"年"m"月")"})
    EXPECT_TRUE(parse_number_format(code).is_date) << code;
  for (const size_t id : {14, 22, 27, 31, 36, 47, 57, 71, 81}) EXPECT_TRUE(built_in_format(id).is_date) << id;
  for (const size_t id : {0, 2, 10, 11, 37, 44, 48, 49, 59}) EXPECT_FALSE(built_in_format(id).is_date) << id;
}

}  // namespace
}  // namespace firn::formats
