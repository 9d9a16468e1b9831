#pragma once

#include "model/field/microstructure.hpp"
#include "model/parameters/phase_tables.hpp"

// What a point makes of its phases and interfaces. Bad input throws std::invalid_argument.
namespace firn::model {

/// A point's phases, with those that it has without a table, and then its interfaces.
class Phases {
 public:
  struct Place {
    const PhaseTables::Material* table;
    Record settings;             // the point's, with this material
    bool has_own_field = false;  // or else it has the study's, if there is one
    double fraction = 0, thickness = 0;
  };

  /// Without phases, the whole sample is one.
  explicit Phases(Settings settings);

  std::size_t count() const { return tables_->phases.size(); }
  const PhaseTables::Phase& phase(std::size_t index) const { return tables_->phases[index]; }
  /// The index of a label's phase, if it has one. What no condition, label or fraction claims has the
  /// label 1.
  std::optional<std::size_t> with_label(double label) const;
  /// The place of the interface between two phases, if they have one.
  std::optional<std::size_t> between(std::size_t one, std::size_t other) const;
  /// What stands for each phase in the array `phase`, and lastly for a pore.
  std::vector<int> numbers() const;
  /// A line for each place, with its material. What is swept stands as its formula.
  std::vector<std::string> descriptions() const;
  /// A JSON object of the names of places, and their shares.
  std::string shares_text(const std::map<int, double>& shares) const;

  std::vector<Place> places;
  Record formula_values;
  field::GrainSpec grains;

 private:
  std::shared_ptr<const PhaseTables> tables_;
};

/// The value of `phase_values`.
Value usual_phase_values(Draft& point);

/// Factors on the defaults of `velocity` and `max_strain`, so that they suit the weakest and the most
/// ductile.
double slowing_for_phases(Draft& point);
double lengthening_for_phases(Draft& point);

void check_phases(Settings point);

/// Whether its runs differ from each other.
bool is_random(Settings point);

}  // namespace firn::model
