#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "model/parameters/draft.hpp"

// Tables of a study file, such as [[holes]] or [[phases]], which travel as the text of one parameter. Bad
// input throws std::invalid_argument.
namespace firn::model {

/// One table, with a list of values for each key.
struct StudyTable {
  std::string heading;
  std::size_t number = 1;  // among those with that heading
  std::map<std::string, std::vector<Value>> entries;
};

/// A JSON object with keys such as "holes.1.centre.2".
std::string tables_text(const std::vector<StudyTable>& tables);
std::vector<StudyTable> tables_from(const std::string& text, std::span<const std::string_view> headings);

/// Keeps references to its arguments, and adds the parameters that formulas use to `names`.
class TableReader {
 public:
  /// A component is missing where the table says nothing of that axis.
  using Vector = std::array<std::optional<Expression>, 3>;

  TableReader(const StudyTable& table, std::set<std::string>& names) : table_(table), names_(names) {}

  bool has(const std::string& key) const { return table_.entries.contains(key); }
  /// Such as "hole 2". Also refuses any key but these.
  std::string name(const char* noun, std::vector<std::string> keys) const;
  std::string text(const std::string& key, const std::string& wanted) const;
  bool flag(const std::string& key, bool usual) const;
  std::size_t choice(const std::string& key, const std::vector<std::string>& choices) const;
  Expression condition(const std::string& key) const;
  Expression length(const std::string& key) const;
  Vector vector(const std::string& key, std::size_t most, const Dimension& dimension,
                const char* wanted) const;
  Vector point(const std::string& key) const;
  Vector direction(const std::string& key) const;
  std::array<bool, 3> axes(const std::string& key) const;
  [[noreturn]] void refuse(const std::string& key, const std::string& wanted) const;
  const std::vector<Value>& values(const std::string& key, std::size_t least, std::size_t most,
                                   const std::string& wanted) const;
  Expression quantity(const std::string& key, const Value& value, const Dimension& dimension,
                      const char* wanted) const;

 private:
  Expression parse(const std::string& key, const std::string& formula, Expression::Type type,
                   const char* wanted, std::set<std::string>& names) const;

  const StudyTable& table_;
  std::set<std::string>& names_;
};

/// Those of the named parameters, for the formulas of `owner`.
Record formula_values(Draft& point, const std::set<std::string>& names, const char* owner);

/// Works out the formulas of tables at one point.
class TableFormulas {
 public:
  /// See formula_values.
  explicit TableFormulas(const Record& values);
  explicit TableFormulas(const Value& json) : TableFormulas(record_from_json(to_text(json))) {}

  /// Throws unless it is finite. `owner` is the table's name.
  double number(const Expression& formula, const std::string& owner) const;
  /// Zero for what is missing.
  std::array<double, 3> vector(const TableReader::Vector& formulas, const std::string& owner) const;
  /// `place` is in metres from the lower left corner.
  bool holds(const Expression& condition, const std::array<double, 3>& place);
  /// Encloses its truth in the box between two such places.
  Expression::Span enclose(const Expression& condition, const std::array<double, 3>& least,
                           const std::array<double, 3>& most) const;

 private:
  std::vector<Value> row_;
};

}  // namespace firn::model
