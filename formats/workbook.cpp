#include "formats/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/unzip.hpp"
#include "formats/worksheet.hpp"

namespace firn::formats {
namespace {

class Workbook {
 public:
  Workbook(std::string_view bytes, std::string_view name, const ReadOptions& options)
      : bytes_(bytes), name_(name), options_(options) {
    const std::string main = target_of_type(relations_of(""), "/officeDocument");
    const XmlPart book(main.ends_with(".xml") ? unpack(main) : "", name);
    if (book.root() == nullptr || local_name(book.root()) != "workbook")
      refuse(name,
             "this is a ZIP file but no .xlsx workbook (.ods, .xlsb, .npz); save the sheet as .xlsx or CSV, "
             "or unpack it");
    const std::vector<Relation> relations = relations_of(main);
    for (const pugi::xml_node sheet : children_named(child_named(book.root(), "sheets"), "sheet")) {
      const auto relation = std::ranges::find(relations, attribute_named(sheet, "id"), &Relation::id);
      if (relation == relations.end() || !relation->type.ends_with("/worksheet")) continue;
      const std::string_view state = attribute_named(sheet, "state");
      tabs_.push_back({std::string(attribute_named(sheet, "name")), relation->target,
                       !state.empty() && state != "visible"});
    }
    if (tabs_.size() > most_sheets)
      refuse(name, "the workbook has over {} sheets; copy one into a new workbook", most_sheets);
    context_ = {
        .texts = shared_texts(XmlPart(unpack(target_of_type(relations, "/sharedStrings")), name)),
        .styles = cell_styles(XmlPart(unpack(target_of_type(relations, "/styles")), name)),
        .from_1904 = is_set(attribute_named(child_named(book.root(), "workbookPr"), "date1904")),
        .never_computed = is_set(attribute_named(child_named(book.root(), "calcPr"), "fullCalcOnLoad"))};
  }

  Sheet chosen(const std::string& wanted) const {
    auto tab = std::ranges::find(tabs_, lower(wanted), [](const Tab& one) { return lower(one.name); });
    const std::optional<double> number = parse_number(wanted, '.');
    if (tab == tabs_.end() && number && *number >= 1 && *number <= static_cast<double>(tabs_.size()))
      tab = tabs_.begin() + static_cast<std::ptrdiff_t>(*number) - 1;
    if (tab == tabs_.end()) refuse(name_, "there is no sheet {}; {}", shown(wanted), choice());
    Sheet sheet = read(*tab);
    if (sheet.rows.empty()) refuse(name_, "the sheet {} is empty; {}", shown(tab->name), choice());
    return sheet;
  }

  std::vector<Sheet> every() const {
    std::vector<Sheet> sheets;
    for (const Tab& tab : tabs_) {
      if (tab.hidden)
        options_.tell(fmt::format("{}: the hidden sheet {} was left out", name_, shown(tab.name)));
      Sheet sheet = tab.hidden ? Sheet() : read(tab);
      sheet.name = tabs_.size() > 1 ? tab.name : "";
      if (!sheet.rows.empty()) sheets.push_back(std::move(sheet));
    }
    return sheets;
  }

  Sheet only() const {
    Sheet found;
    const Tab* source = nullptr;
    for (const Tab& tab : tabs_) {
      Sheet sheet = tab.hidden ? Sheet() : read(tab);
      if (sheet.rows.empty()) continue;
      if (source != nullptr) refuse(name_, "the workbook has several sheets; {}", choice());
      found = std::move(sheet);
      source = &tab;
    }
    if (source == nullptr)
      refuse(name_, "the workbook has no visible sheet with anything in it; save it again");
    if (tabs_.size() > 1)
      options_.tell(fmt::format("{}: the sheet {} was read, since the others are empty or hidden", name_,
                                shown(source->name)));
    return found;
  }

 private:
  static constexpr size_t most_sheets = 1000;

  struct Relation {
    std::string id, type, target;
  };
  struct Tab {
    std::string name, part;
    bool hidden = false;
  };

  // Empty if there is no such part.
  std::string unpack(const std::string& part) const {
    std::string content;
    bool found = part.empty();
    try {
      unzip_bytes(bytes_, {[&](const std::string& entry) { return !found && lower(entry) == lower(part); },
                           [&](const std::string&, std::string unpacked) {
                             content = std::move(unpacked);
                             found = true;
                           },
                           most_part_bytes});
    } catch (const BadZip& error) {
      refuse(name_, "the workbook is damaged or too large ({}); save it again, or save the sheet as CSV",
             shown(error.what(), 200));
    }
    return content;
  }

  std::vector<Relation> relations_of(const std::filesystem::path& part) const {
    const std::filesystem::path folder = part.parent_path();
    const XmlPart list(unpack(folder / "_rels" / (part.filename().string() + ".rels")), name_);
    std::vector<Relation> relations;
    for (const pugi::xml_node node : children_named(list.root(), "Relationship")) {
      relations.push_back({std::string(attribute_named(node, "Id")),
                           std::string(attribute_named(node, "Type")),
                           (folder / attribute_named(node, "Target")).lexically_normal().relative_path()});
    }
    return relations;
  }

  static std::string target_of_type(const std::vector<Relation>& relations, std::string_view type) {
    const auto found =
        std::ranges::find_if(relations, [&](const Relation& one) { return one.type.ends_with(type); });
    return found == relations.end() ? "" : found->target;
  }

  Sheet read(const Tab& tab) const {
    const XmlPart part(unpack(tab.part), name_);
    if (part.root() == nullptr)
      refuse(name_, "the workbook lacks its sheet {}; save it again", shown(tab.name));
    return parse_worksheet(part, context_, name_, options_);
  }

  std::string choice() const {
    std::vector<std::string> names;
    names.reserve(tabs_.size());
    for (const Tab& tab : tabs_) names.push_back(shown(tab.name));
    return fmt::format("choose with --sheet from {}", fmt::join(names, ", "));
  }

  std::string_view bytes_, name_;
  const ReadOptions& options_;
  std::vector<Tab> tabs_;
  SheetContext context_;
};

}  // namespace

std::vector<Sheet> parse_every_sheet(std::string_view bytes, std::string_view name,
                                     const ReadOptions& options) {
  return Workbook(bytes, name, options).every();
}

Sheet parse_workbook(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  const Workbook workbook(bytes, name, options);
  return options.sheet.empty() ? workbook.only() : workbook.chosen(options.sheet);
}

}  // namespace firn::formats
