#include "formats/xml.hpp"

#include <algorithm>

#include "formats/message.hpp"
#include "formats/text.hpp"

namespace firn::formats {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

XmlPart::XmlPart(std::string bytes, std::string_view name) : bytes_(std::move(bytes)) {
  // Each tag takes some tens of bytes of memory, however short it is.
  constexpr std::ptrdiff_t most_tags = 32'000'000;
  if (bytes_.empty()) return;
  if (std::ranges::count(bytes_, '<') > most_tags)
    refuse(name, "a sheet of the workbook has too many cells; save it as CSV");
  bytes_ = decode_text(bytes_, name);
  const pugi::xml_parse_result result = document_.load_buffer_inplace(
      bytes_.data(), bytes_.size(), pugi::parse_default | pugi::parse_ws_pcdata_single, pugi::encoding_utf8);
  if (!result) refuse(name, "the workbook is damaged ({}); save it again", result.description());
}

std::string_view local_name(pugi::xml_node node) { return without_prefix(node.name()); }

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child) == name; });
}

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node child : parent) {
    if (local_name(child) == name) children.push_back(child);
  }
  return children;
}

std::string_view attribute_named(pugi::xml_node node, std::string_view name) {
  return node.find_attribute([&](pugi::xml_attribute one) { return without_prefix(one.name()) == name; })
      .value();
}

}  // namespace firn::formats
