#pragma once

#include <string>
#include <vector>

#include "formats/number_format.hpp"
#include "formats/sheet.hpp"
#include "formats/xml.hpp"

// Internal: the cells of one sheet of a workbook, as ECMA-376 lays them out.
namespace firn::formats {

struct CellStyle {
  NumberFormat format;
  bool is_struck_out = false;
};

/// What a workbook's sheets share.
struct SheetContext {
  std::vector<std::string> texts;
  std::vector<CellStyle> styles;
  bool from_1904 = false;
  bool never_computed = false;  ///< Its writer left the formulas to the first spreadsheet that opens it.
};

std::vector<std::string> shared_texts(const XmlPart& part);
std::vector<CellStyle> cell_styles(const XmlPart& styles);

/// It has no rows if nothing is written in it.
Sheet parse_worksheet(const XmlPart& part, const SheetContext& context, std::string_view name,
                      const ReadOptions& options);

}  // namespace firn::formats
