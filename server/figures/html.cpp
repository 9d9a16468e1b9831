#include "server/figures/html.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <cmath>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"

namespace firn::figures::html {
namespace {

constexpr const char* style = R"css(
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff; max-width: 56em; margin: 2em auto;
       padding: 0 1.2em; overflow-wrap: anywhere }
h1 { margin-bottom: 0 }
h2 { margin-top: 2em; border-bottom: 1px solid #d0d7de }
nav a { margin-right: 1.2em; color: #0072b2 }
.scroll { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; overflow-wrap: normal;
        border-top: 1.5px solid; border-bottom: 1.5px solid }
th { border-bottom: 1px solid; font-weight: 600 }
th, td { padding: .15em .6em; text-align: left; vertical-align: top }
tbody tr:nth-child(even) { background: #f6f8fa }
.number { text-align: right; white-space: nowrap }
.title { font-weight: 600; margin-bottom: -.6em }
.notes { color: #57606a; font-size: 13px; margin: .3em 0 }
.warnings { background: #fff8e5; border-left: 4px solid #e69f00; padding: .6em 1em .6em 2em }
figure { margin: 2em 0; break-inside: avoid }
img { display: block; max-width: 100%; margin: 0 auto .5em; zoom: 1.2 }
figcaption { font-size: 14px }
pre { background: #f6f8fa; padding: .6em .9em; font-size: 12.5px; white-space: pre-wrap; margin: .4em 0 }
summary { cursor: pointer; color: #0072b2 }
@media print { nav { display: none } }
)css";

// A mean and its spread end at the same decimal: the spread's second digit.
std::string cell_text(const v1::Table& table, const v1::Row& row, int index, double scale) {
  const v1::Value& cell = row.cells(index);
  if (cell.kind_case() == v1::Value::KIND_NOT_SET) return "–";
  if (!cell.has_number()) return to_text(rpc::from_wire(cell));
  const bool has_spread = index + 1 < table.columns_size() && table.columns(index + 1).spread();
  const double spread = has_spread ? row.cells(index + 1).number() / scale : 0;
  if (!(spread > 0)) return rounded_text(cell.number() / scale);
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(spread))), 0, 9);
  return fmt::format("{:.{}f} ± {:.{}f}", cell.number() / scale, decimals, spread, decimals);
}

bool holds_numbers(const v1::Table& table, int index) {
  return std::all_of(table.rows().begin(), table.rows().end(), [&](const v1::Row& row) {
    return row.cells(index).text().find_first_not_of("0123456789.-+e") == std::string::npos;
  });
}

}  // namespace

std::string base64(std::string_view bytes) {
  std::string text(bytes.size() / 3 * 4 + 5, '\0');
  text.resize(EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                              reinterpret_cast<const unsigned char*>(bytes.data()),
                              static_cast<int>(bytes.size())));
  return text;
}

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : text) {
    const bool special = std::string_view("&<>\"'").find(c) != std::string_view::npos;
    html += special ? fmt::format("&#{};", static_cast<int>(c)) : std::string(1, c);
  }
  return html;
}

std::string element(const std::string& tag, std::string_view text) {
  return fmt::format("<{}>{}</{}>\n", tag, escaped(text), tag.substr(0, tag.find(' ')));
}

std::string list(const std::vector<std::string>& items, const std::string& style_class) {
  std::string html;
  for (const std::string& item : items) html += element("li", item);
  return html.empty() ? "" : fmt::format("<ul class=\"{}\">\n{}</ul>\n", style_class, html);
}

std::string table(const v1::Table& table) {
  std::string head;
  std::vector<std::string> rows(table.rows_size());
  for (int i = 0; i < table.columns_size(); ++i) {
    const v1::Column& column = table.columns(i);
    if (column.detail() || column.spread()) continue;
    const std::string kind = holds_numbers(table, i) ? " class=\"number\"" : "";
    const Unit unit = rpc::unit_for(table, i);
    head += element("th" + kind, column.name() + (unit.name.empty() ? "" : " (" + unit.name + ")"));
    for (int row = 0; row < table.rows_size(); ++row)
      rows[row] += element("td" + kind, cell_text(table, table.rows(row), i, unit.size));
  }
  std::string html = table.title().empty() ? "" : element("p class=\"title\"", table.title());
  html += "<div class=\"scroll\"><table><thead><tr>\n" + head + "</tr></thead><tbody>\n";
  for (const std::string& row : rows) html += "<tr>" + row + "</tr>\n";
  return html + "</tbody></table></div>\n" + list({table.notes().begin(), table.notes().end()}, "notes");
}

std::string figure(std::string_view svg, const std::string& caption, const std::string& html) {
  // As an image, an SVG keeps its ids to itself and can run nothing.
  return fmt::format(
      "<figure><img alt=\"{0}\" "
      "src=\"data:image/svg+xml;base64,{1}\">\n<figcaption>{0}\n{2}</figcaption></figure>\n",
      escaped(caption), base64(svg), html);
}

std::string page(const std::string& title, const std::string& html) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
{}<style>{}</style>
</head>
<body>
{}</body>
</html>
)",
                     element("title", title), style, html);
}

}  // namespace firn::figures::html
