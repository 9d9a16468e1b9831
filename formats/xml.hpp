#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

// Internal: the XML of a workbook. Writers differ in their namespaces' prefixes, so names are matched without
// them.
namespace firn::formats {

class XmlPart {
 public:
  /// Refuses XML that is damaged. Empty bytes have no root. `name` is for messages.
  XmlPart(std::string bytes, std::string_view name);
  pugi::xml_node root() const { return document_.document_element(); }

 private:
  std::string bytes_;
  pugi::xml_document document_;
};

std::string_view local_name(pugi::xml_node node);

/// Each gives something null or empty if there is none.
pugi::xml_node child_named(pugi::xml_node parent, std::string_view name);
std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name);
std::string_view attribute_named(pugi::xml_node node, std::string_view name);

/// Whether an attribute's value means yes.
inline bool is_set(std::string_view flag) { return flag == "1" || flag == "true"; }

}  // namespace firn::formats
