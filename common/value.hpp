#pragma once

#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace firn {

/// A cell of a table or the value of a parameter. Numbers are in SI units.
using Value = std::variant<std::monostate, double, std::string, bool>;

inline bool is_missing(const Value& value) { return std::holds_alternative<std::monostate>(value); }

/// Values by name. Reading one as the wrong type, or a missing one, throws std::logic_error.
class Record {
 public:
  using Map = std::map<std::string, Value, std::less<>>;

  Record() = default;
  Record(std::initializer_list<Map::value_type> values) : values_(values) {}

  bool has(std::string_view name) const { return values_.contains(name); }
  /// Missing if there is none.
  const Value& operator[](std::string_view name) const;
  double number(std::string_view name) const;
  double number_or(std::string_view name, double otherwise) const {
    return has(name) ? number(name) : otherwise;
  }
  const std::string& text(std::string_view name) const;
  /// False if there is none.
  bool flag(std::string_view name) const { return (*this)[name] == Value(true); }
  bool is(std::string_view name, std::string_view text) const;

  /// Setting a missing value removes the name.
  void set(std::string_view name, Value value);

  Map::const_iterator begin() const { return values_.begin(); }
  Map::const_iterator end() const { return values_.end(); }
  bool operator==(const Record&) const = default;

 private:
  Map values_;
};

/// Columns of numbers by name, all of one length.
using Traces = std::map<std::string, std::vector<double>, std::less<>>;

/// The shortest text that reads back as the same number; whole numbers have no exponent or point.
std::string number_text(double number);
/// A number as above, text as it is, "true" or "false", or nothing.
std::string to_text(const Value& value);

/// A number that is not finite becomes null.
std::string to_json(const Value& value);
/// Equal records give equal text.
std::string to_json(const Record& record);
Record record_from_json(std::string_view json);

}  // namespace firn
