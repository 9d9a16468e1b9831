#include "formats/table.hpp"

#include <sstream>

#include "formats/csv.hpp"
#include "tests/formats/support.hpp"

namespace firn::formats {
namespace {

// Cells end in '|', rows in '/', and text is in <>.
std::string dump(std::string_view bytes, Decimal decimal = Decimal::detect) {
  const Table table = parse_table(bytes, "t.csv", {decimal});
  std::ostringstream out;
  for (const std::string& header : table.headers) out << header << '|';
  for (const Row& row : table.rows) {
    out << '/';
    for (const Cell& cell : row.cells) {
      if (cell.is_number()) out << cell.number;
      if (cell.is_text()) out << '<' << cell.text << '>';
      out << '|';
    }
  }
  return out.str();
}

TEST(Table, ReadsOneTableHoweverItWasSaved) {
  for (const char* bytes : {
           "id,size (mm),load\nA,1200,-1.5\nB,50,2.25\n",
           "id;size (mm);load\r\nA;1200;-1,5\r\nB;50;2,25",
           "id;size (mm);load\nA;1.200;−1,5\nB;50;2,25\n",
           "id;size (mm);load\nA;1\u00A0200,0;-1,5\nB;50\u00A0;2,25E0\n",
           "id\tsize (mm)\tload\nA\t1'200\t-1,5\nB\t50\t+2,25\n",
           "id | size (mm) | load\nA | 1200 | -1.5\nB | 50 | 2.25\n",
           "  id   size (mm)  load\n  A    1200.  -1.5 \n  B    5e1\t2.25\n",
           "id, size (mm), load\nA, \"1,200\", -1.5\nB, 50, 2.25\n",
           "\"id\",\"size (mm)\",\"load\"\n\"A\",\"1200\",\"-1,5\"\n\"B\",\"50\",\"2,25\"\n",
           "sep=:\nid:size (mm):load\nA:1200:-1.5\nB:50:2.25\n",
           "id,size (mm),load\nA,=\"1200\",-1.5\nB,\"=\"\"50\"\"\",2.25\n",
           "\"Snow\" tests, 3 May\n\nid,size (mm),load\nA,1200,-1.5\n# a \"remark\nB,50,2.25\n",
           "Operator;Jo\nTemperature;-10.5\nid;size (mm);load\nA;1200;-1,5\nB;50;2,25\n",
           "Sample,Result,Result\nid,size (mm),load\nA,1200,-1.5\nB,50,2.25\n",
           ",,,,,\n,id,,size (mm),load,\n,A,,1200,-1.5,\n,,,,,\n  \n,B,,50,2.25,\n",
           "id,size,load\n,mm,-\nA,1200,-1.5\nid,size,load\n,mm,-\nB,50,2.25\n",
           "id,size,load\n[-],[mm],1\nA,1200,-1.5\nB,50,2.25\n",
           "id,size (mm),load\n,mm,\nA,1200,-1.5\nB,50,2.25\n",
           "# Made by NumPy\n# id size (mm) load\nA 1200 -1.5\nB 50 2.25\n",
           "```csv\nid,size (mm),load\nA,1200,-1.5\nB,50,2.25\n```\n",
       }) {
    EXPECT_EQ(dump(bytes), "id|size (mm)|load|/<A>|1200|-1.5|/<B>|50|2.25|") << bytes;
  }
}

TEST(Table, KeepsLineNumbersAndOriginalText) {
  const Table table = parse_table("Title\n\nnote,x\n\"two\nlines, \"\"quoted\"\"\",1.50\n\n#N/A,007\n", "t");
  ASSERT_EQ(table.rows.size(), 2);
  EXPECT_EQ(table.rows[0].line, 4);
  EXPECT_EQ(table.rows[0].cells[0].text, "two\nlines, \"quoted\"");
  EXPECT_EQ(table.rows[0].cells[1].text, "1.50");
  EXPECT_EQ(table.rows[1].line, 7);
  EXPECT_TRUE(table.rows[1].cells[0].is_empty());
  EXPECT_EQ(table.rows[1].cells[0].text, "#N/A");
}

TEST(Table, HandsOnDamagedRows) {
  EXPECT_EQ(dump("a,b\n5 mm,#DIV/0!\n1,inf\nNA,1e999\n2,3\n4\n"),
            "a|b|/<5 mm>|<#DIV/0!>|/1|<inf>|/|<1e999>|/2|3|/4||");
  EXPECT_EQ(dump("id,x\n#1,2\n#2,3\n"), "id|x|/<#1>|2|/<#2>|3|");
  EXPECT_EQ(dump("id,x\nA,NA\nB,3\n"), "id|x|/<A>||/<B>|3|");
  EXPECT_EQ(dump("id,x,y\nA,lost,lost\nB,3,4\n"), "id|x|y|/<A>|<lost>|<lost>|/<B>|3|4|");
  EXPECT_EQ(dump("id,x,y\nA,lost,\nB,3,4\n"), "id|x|y|/<A>|<lost>||/<B>|3|4|");
}

TEST(Table, NamesColumnsThatHaveNoName) {
  EXPECT_EQ(dump(",x,\n0,1.5,\n1,2,odd\n"), "column 1|x|column 3|/0|1.5||/1|2|<odd>|");
}

TEST(Table, IsNotMisledBySeparatorsInText) {
  EXPECT_EQ(dump("size, mm;load, N\n1,5;2,5\n"), "size, mm|load, N|/1.5|2.5|");
  EXPECT_EQ(dump("a,b,the note\n1,2,lot 12345; wet\n"), "a|b|the note|/1|2|<lot 12345; wet>|");
  EXPECT_EQ(dump("id site x (m)\nA north 1.5\n"), "id|site|x (m)|/<A>|<north>|1.5|");
  EXPECT_EQ(dump("peak stress\n1,5\n2\n"), "peak stress|/1.5|/2|");
}

TEST(Table, SettlesTheDecimalMarkForTheWholeFile) {
  EXPECT_EQ(dump("a;b\n1,234;0,500\n"), "a|b|/1.234|0.5|");
  EXPECT_EQ(dump("a;b\n1,234;0.5\n"), "a|b|/1234|0.5|");
  EXPECT_EQ(dump("a\tb\n1.234\t2\n"), "a|b|/1.234|2|");
  EXPECT_EQ(dump("a;b\n1,234;2\n", Decimal::comma), "a|b|/1.234|2|");
  EXPECT_EQ(dump("a;b\n1,234;2,5\n", Decimal::point), "a|b|/1234|<2,5>|");
}

TEST(Table, RefusesWithThePlaceAndTheCause) {
  for (const Refused& bad : std::vector<Refused>{
           {"a;b\n1;2\n1,234;3\n", "t.csv, line 3: \"1,234\" is 1234 with a decimal point and 1.234 with"},
           {"a;b\n1.234;3\n", "--decimal point|comma"},
           {"a;b\n1.5;3\n2,5;3\n", "line 3: \"2,5\" implies a decimal comma, but \"1.5\" on line 2"},
           {"a,b\n1,2\n1,2,5\n", "line 3, column 3: \"5\" lies beyond the 2 columns"},
           {"a b c\n1 2 3\n1 3\n", "line 3: the row has 2 cells for the 3 names"},
           {"a,b\n1,2\n\"x,3\n\"y,4\n", "line 3: the quote that opens"},
           {"id,b\nA,2\nB,3\nTotal,90\n", "line 4: \"Total\" marks a summary"},
           {"a,b,a\n1,2,3\n", "line 1, column 3: a second column is named \"a\""},
           {"1,2\n3,4\n", "line 1: no header"},
           {"a,b\n", "line 1: no rows of data"},
           {",,\n# nothing\n", "only comments and blank rows"}}) {
    EXPECT_THAT(refusal([&] { parse_table(bad.bytes, "t.csv"); }), HasSubstr(bad.message));
  }
}

TEST(CsvRow, QuotesTextAndGuardsFormulas) {
  EXPECT_EQ(csv_row({-0.1, 3, std::monostate{}, "a,\"b\"", "=1+1", "-x", "plain"}),
            "-0.1,3,,\"a,\"\"b\"\"\",'=1+1,'-x,plain\n");
}

TEST(CsvRow, ReadsBackExactly) {
  const double number = 0.1 + 0.2;
  for (const std::string text :
       {"=A1", "+1", "-2", "@x", "\tx", "'=x", "'tis", "a;b", "# c", "x\ny", "é\"", "-"}) {
    const Table table = parse_table(csv_row({"name", "x"}) + csv_row({text, number}), "t");
    ASSERT_EQ(table.rows.size(), 1) << text;
    EXPECT_TRUE(table.rows[0].cells[0].is_text()) << text;
    EXPECT_EQ(table.rows[0].cells[0].text, text);
    EXPECT_EQ(table.rows[0].cells[1].number, number);
  }
}

}  // namespace
}  // namespace firn::formats
