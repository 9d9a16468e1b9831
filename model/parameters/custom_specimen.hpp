#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "model/parameters/draft.hpp"

// A specimen of the user's own, as the tables of a study file give it. docs/custom.md defines them. Bad input
// throws std::invalid_argument.
namespace firn::model {

inline constexpr std::array<std::string_view, 5> specimen_headings{"holes", "cuts", "notches", "regions",
                                                                   "gauges"};

inline constexpr std::size_t gauges_allowed = 4;

/// One table, with a list of values for each key.
struct SpecimenTable {
  std::string heading;
  std::size_t number = 1;  // among those with that heading
  std::map<std::string, std::vector<Value>> entries;
};

/// The value of the parameter `specimen`: a JSON object with keys such as "holes.1.centre.2".
std::string specimen_text(const std::vector<SpecimenTable>& tables);

/// The tables, read. Their formulas are not yet tied to a point.
struct CustomSpecimen {
  /// A component is missing where the table says nothing of that axis.
  using Vector = std::array<std::optional<Expression>, 3>;

  struct Hole {
    std::string name;
    Vector centre;
    Expression radius;
  };
  struct Cut {
    std::string name;
    Expression where;
  };
  struct Notch {
    std::string name;
    Vector from, to;
  };
  struct Region {
    enum class Applied { rising, constant, sudden };

    std::string name;
    Expression where;
    std::array<bool, 3> held{}, together{};
    Vector motion, traction;
    bool struck = false;
    Applied applied = Applied::rising;
    bool on_average = false, unbreakable = true;

    bool moves() const { return motion[0] || motion[1] || motion[2]; }
    bool has_traction(Applied how) const { return traction[0] && applied == how; }
  };
  struct Gauge {
    std::string name;
    std::optional<Expression> from;
    Expression to;
    int axis = 0;
  };

  std::vector<Hole> holes;
  std::vector<Cut> cuts;
  std::vector<Notch> notches;
  std::vector<Region> regions;
  std::vector<Gauge> gauges;
  std::set<std::string> names;  // that its formulas use

  void add(const SpecimenTable& table);

  bool is_struck() const;
  /// Whether waves do the loading, so that the test runs for a set time and measures no strength.
  bool is_impact() const;
  /// Whether the machine has a displacement to raise.
  bool has_drive() const;
};

/// Reads the value of `specimen`. A sweep's points share it, so the last one is remembered.
std::shared_ptr<const CustomSpecimen> custom_specimen_from(const Value& text);

/// The value of `specimen_values`: those of the parameters that the custom specimen uses.
Value specimen_values(Draft& point);

/// Works out a custom specimen's formulas at one point.
class SpecimenFormulas {
 public:
  /// `values` is that of `specimen_values`.
  explicit SpecimenFormulas(const Value& values);

  /// Throws unless it is finite. `owner` is the table's name.
  double number(const Expression& formula, const std::string& owner) const;
  /// Zero for what is missing.
  std::array<double, 3> vector(const CustomSpecimen::Vector& formulas, const std::string& owner) const;
  /// `place` is in metres from the lower left corner.
  bool holds(const Expression& condition, const std::array<double, 3>& place);
  /// False only if it holds nowhere in the box between two such places.
  bool may_hold(const Expression& condition, const std::array<double, 3>& least,
                const std::array<double, 3>& most) const;

 private:
  std::vector<Value> row_;
};

}  // namespace firn::model
