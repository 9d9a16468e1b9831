#pragma once

#include <span>
#include <string>

#include "model/parameters/columns.hpp"

namespace firn::sweep {

/// The one declaration of a parameter. Parsing, checks, run identity, seeds, result columns, the `runs` view
/// and the reference page all follow from it.
struct Parameter {
  /// Where its value goes, besides the results.
  enum Use : unsigned {
    derives_others = 0,
    in_spec = 1,  // workers read it, and it is part of a run's identity
    in_seed = 2,  // it is geometry or disorder, so its points get fields of their own
    read_only = 4,
  };
  /// When it matters.
  struct Scope {
    bool (*holds)(const Record& point) = nullptr;  // null for always
    const char* needs = "";
  };

  Column column;
  Value preset;        // the default, if that is a constant
  const char* rule;    // or else the default in words
  double least, most;  // for numbers; a `least` of `positive` excludes zero
  unsigned use;
  Scope scope;

  static constexpr double positive = 1e-300;
  bool matters_at(const Record& point) const { return scope.holds == nullptr || scope.holds(point); }
};

std::span<const Parameter> parameters();
std::span<const Column> parameter_columns();
/// Throws std::invalid_argument, which names the nearest parameter.
const Parameter& find_parameter(std::string_view name);

/// A value as a study gives it, checked and in SI. Throws std::invalid_argument.
Value parse_value(const Parameter& parameter, const Value& given);
/// Such as "from 2 to 32".
std::string range_text(const Parameter& parameter);

/// Whether a resolved point has a random field.
bool has_field(const Record& point);

}  // namespace firn::sweep
