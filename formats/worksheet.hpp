#pragma once

#include <string>
#include <vector>

#include "formats/sheet.hpp"
#include "formats/xml.hpp"

// Internal: the cells of one sheet of a workbook, as ECMA-376 lays them out.
namespace firn::formats {

/// What a workbook's sheets share.
struct SheetContext {
  std::vector<std::string> texts;
  std::vector<bool> date_styles;  ///< For each style, whether it shows a number as a date.
  bool from_1904 = false;
};

std::vector<std::string> shared_texts(const XmlPart& part);
std::vector<bool> date_styles(const XmlPart& styles);

/// It has no rows if nothing is written in it.
Sheet parse_worksheet(const XmlPart& part, const SheetContext& context, std::string_view name);

}  // namespace firn::formats
