#pragma once

#include <map>
#include <span>
#include <string>

#include "model/parameters/columns.hpp"
#include "model/parameters/draft.hpp"

namespace firn::model {

/// The one declaration of a parameter. Parsing, defaults, checks, run identity, seeds, uploads, result
/// columns, the `runs` view, the labels of figures and the reference page all follow from it.
struct Parameter {
  /// Where its value goes, besides the results.
  enum Use : unsigned {
    derives_others = 0,
    in_spec = 1,  // workers read it, and it is part of a run's identity
    in_seed = 2,  // it is geometry or disorder, so its points get fields of their own
    read_only = 4,
    only_if_solid = 8,      // in 2D it goes into neither spec nor seed
    lists_samples = 16,     // its file is a column of values, and no map
    names_unit = 32,        // "MPa" stands for "1 MPa"
    holds_tables = 64,      // see study_tables.hpp
    shapes_specimen = 128,  // it is a length that similar specimens have in proportion to their size
    follows_size = 256,     // its default does, so an exported table seems to sweep it
    of_phase = 512,         // a phase may have its own
    of_field = 1024,        // likewise, and it then has a random field of its own
    holds_labels = 2048,    // its file's levels are kept as they are, and are no factors
    holds_path = 4096,      // see displacement_path.hpp
  };
  struct Range {
    static constexpr double positive = 1e-300, huge = 1e15;
    double least = 0, most = 0;

    bool holds(double value) const { return value >= least && value <= most; }
  };
  /// When it matters, in the tests that have it.
  struct Scope {
    bool (*holds)(Settings point) = nullptr;  // null for always
    const char* needs = "";
  };
  /// For a parameter that came after the first release; see editions.hpp.
  struct Added {
    int edition = 0;
    Value earlier;  // its value in the runs stored before that, which is left out of every run's identity
    Value earlier_in_3d = earlier;

    template <class Point>
    const Value& earlier_at(Point& point) const {
      return point["dimensions"] == Value(3.0) ? earlier_in_3d : earlier;
    }
  };

  Column column;
  Default usual;
  Range range;
  unsigned use = derives_others;
  Scope scope;
  Added added;

  /// Its default in each test that has it. Only those of runs/catalogue.hpp have these.
  std::map<std::string, Default> in_tests;
  bool in_every_test = true;

  const Default& default_in(const std::string& test) const;
  bool matters_at(Settings point) const;
  /// What it needs in order to matter, such as "dimensions = 3"; empty if nothing.
  std::string needs() const;
};

/// As parameter_table.cpp declares them, without what the tests and the solver add.
const std::vector<Parameter>& declared_parameters();
std::span<const Column> declared_columns();
std::vector<Column> columns_of(std::span<const Parameter> table);
/// Throws std::invalid_argument, which names the nearest parameter.
std::size_t parameter_index(std::string_view name);
inline const Parameter& declared(Key key) { return declared_parameters()[parameter_index(key)]; }

/// A value as a study gives it, checked and in SI. Throws std::invalid_argument.
Value parse_value(const Parameter& parameter, const Value& given);
bool reads_as_quantity(const Value& given, const Dimension& dimension);
/// Whether the study gives a formula instead.
bool is_formula(const Parameter& parameter, const Value& given);
/// The value that lies `share` of the way along a range.
double range_step(double from, double to, double share, bool logarithmic);
/// Such as "from 2 to 32".
std::string range_text(const Parameter& parameter);

/// Whether a resolved point has a random field, in any of its phases.
bool has_field(Settings point);

}  // namespace firn::model
