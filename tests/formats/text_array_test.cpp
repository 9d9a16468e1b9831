#include "formats/array.hpp"
#include "formats/csv.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

TEST(TextMap, ReadsOneMapHoweverItWasSaved) {
  for (const char* bytes : {
           "1.5,0,3\n4,5,6.25\n2,2,2\n",
           "1,5;0;3;\r\n4;5;6,25;\r\n2;2;2;\r\n;;;\r\n",
           "# by NumPy\n1.5e+00 0 3\n4 5 6.25\n\n2 2 2",
           "1,5 0 3\n4 5 6,25\n2 2 2\n",
           "Scan 3 of 5\nPixel size,0.1\n\n1.5,0,3\n4,5,6.25\n2,2,2\n",
           "V1,V2,V3\n1.5,0,3\n4,5,6.25\n2,2,2\n",
           ",1.5,0,3\n,4,5,6.25\n,2,2,2\n",
           ",0,1,2\n0,1.5,0,3\n1,4,5,6.25\n2,2,2,2\n",         // pandas
           "0,1,2\n1.5,0,3\n4,5,6.25\n2,2,2\n",                // index=False
           "0,1.5,0,3\n1,4,5,6.25\n2,2,2,2\n",                 // header=False
           "\"\",V1,V2,V3\n1,1.5,0,3\n2,4,5,6.25\n3,2,2,2\n",  // R
           "layer,a,b,c\nlow,1.5,0,3\nmid,4,5,6.25\ntop,2,2,2\n",
       }) {
    const Array map = parse_map(bytes, "m.csv");
    EXPECT_THAT(map.shape, ElementsAre(3, 3)) << bytes;
    EXPECT_THAT(map.values, ElementsAre(1.5, 0, 3, 4, 5, 6.25, 2, 2, 2)) << bytes;
    EXPECT_FALSE(map.from_image);
  }
}

TEST(TextMap, TakesWholeNumbersForData) {
  EXPECT_THAT(parse_map("0,1\n1,0\n", "m").values, ElementsAre(0, 1, 1, 0));
  EXPECT_THAT(parse_map("1,2,3\n4,5,6\n", "m").shape, ElementsAre(2, 3));
  EXPECT_THAT(parse_map("Title\n1,5\n2,5\n", "m").shape, ElementsAre(2, 2));
}

TEST(TextMap, RefusesWithThePlaceAndTheCause) {
  for (const Refused& bad : std::vector<Refused>{
           {"x,2,3\n4,5,6\n", "m.csv, line 1, column 1: the cell is \"x\""},
           {",2,3\n4,5,6\n", "line 1, column 1: the cell is empty"},
           {"NA,NA\n4,5\n", "line 1, column 1: the cell is \"NA\""},
           {"#REF!,#REF!\n4,5\n", "line 1, column 1"},
           {"####,2\n4,5\n", "line 1, column 1"},
           {"1;2;3\n4,5,6\n7,8,9\n", "line 1, column 1"},
           {"1,2\n4,5,6\n", "line 1, column 3: the row ends after 2 cells, but line 2 has 3"},
           {"1,2,3\n4,,6\n", "line 2, column 2: the cell is empty"},
           {"a,b,c\n1,2,\n4,5,\n", "line 2, column 3: the cell is empty"},
           {"1,2\n4,-5\n", "line 2, column 2: the cell is \"-5\""},
           {"1,2\ninf,5\n", "line 2, column 1: the cell is \"inf\""},
           {"0,1,2\n3,4,5\n", "may be an index or data"},
           {"a,b\n", "nor any other cell is a number"}}) {
    EXPECT_THAT(refusal([&] { parse_map(bad.bytes, "m.csv"); }), HasSubstr(bad.message)) << bad.bytes;
  }
}

TEST(TextMap, ReadsBackWhatWasWritten) {
  const Scratch scratch;
  for (const Array& map :
       {Array{{3, 3}, {0, 1, 2, 1, 1.0 / 3, 1e-30, 2, 1.234, 7}}, Array{{2, 1}, {1.234, 5}},
        Array{{1, 2}, {1, 234}}, Array{{2, 2}, {100, 200, 300, 400}}}) {
    write_map_csv(scratch / "m.csv", map);
    const Array back = read_map(scratch / "m.csv");
    EXPECT_EQ(back.shape, map.shape);
    EXPECT_EQ(back.values, map.values);
  }
  write_map_csv(scratch / "m.csv", {1, 2}, std::vector{0.1F, 2.0F});
  EXPECT_THAT(read_map(scratch / "m.csv").values, ElementsAre(0.1, 2));
  EXPECT_THAT(refusal([&] {
                write_map_csv(scratch / "m.csv", Array{{1, 1, 1}, {1}});
              }),
              HasSubstr("only 2D"));
}

TEST(TextSamples, ReadsAColumnOrARow) {
  for (const char* bytes :
       {"1.5\n2\n30.25\n", "E1 (kg m-3)\n1.5\n2\n30.25", "Pit 3\n\nmodulus\nMPa\n1.5\n2\n30.25\n",
        "modulus\n1,5\n2\n30,25\n", "factor\n-\n1.5\n2\n30.25\n", "E,Remarks\n1.5,wet\n2,\n30.25,dry\n",
        "1,5\n2\n30,25\n", "1.5,2,30.25\n", "1,5;2;30,25\n", "modulus,\n1.5,\n2,\n30.25,\n",
        ",0\n0,1.5\n1,2\n2,30.25\n"}) {
    EXPECT_THAT(parse_samples(bytes, "s"), ElementsAre(1.5, 2, 30.25)) << bytes;
  }
  EXPECT_THAT(parse_samples("1,5\n2,5\n", "s", {Decimal::comma}), ElementsAre(1.5, 2.5));
}

TEST(TextSamples, RefusesWithThePlaceAndTheCause) {
  for (const Refused& bad : std::vector<Refused>{{"E\n1\n0\n", "s, line 3, column 1: the cell is \"0\""},
                                                 {"E\nca. 1.2\n2\n", "line 2, column 1"},
                                                 {"about 1.25\n2\n3\n", "line 1, column 1"},
                                                 {"E,Unit\n1.5,MPa\n900,kPa\n", "one column or one row"},
                                                 {"1.2x\n2\n", "line 1, column 1"},
                                                 {"O.5\n2\n", "line 1, column 1"},
                                                 {"inf\n2\n", "line 1, column 1"},
                                                 {"1,5\n2,5\n", "--decimal comma"},
                                                 {"a,b\n1.5,2\n3,4\n", "one column or one row"}}) {
    EXPECT_THAT(refusal([&] { parse_samples(bad.bytes, "s"); }), HasSubstr(bad.message)) << bad.bytes;
  }
}

}  // namespace
}  // namespace firn::formats
