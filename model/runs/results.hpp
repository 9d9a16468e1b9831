#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/parameters/columns.hpp"
#include "model/parameters/draft.hpp"
#include "model/solver/loading/test_run.hpp"

namespace firn::model {

/// Turns a test's nominal strain and stress into what its machine reads.
struct Scales {
  double gauge_length = 0;               // m
  std::optional<double> section;         // m²; none in 2D without a thickness
  std::optional<double> opening_length;  // m; see Rig
  int dimensions = 2;
  double thickness = 1;   // the factor on an energy; see Solid::joules
  double own_weight = 0;  // Pa; see Rig
};

/// All that a result may be taken from.
struct Finished {
  Settings settings;
  const MapSource& maps;
  const Scales& scales;
  const TestResult& test;
  int threads = 0;
  double seconds = 0;
  const Device* device = nullptr;
  std::vector<double> phase_shares;  // see volume_shares
};

/// The one declaration of a result. The worker's summary, the store, the `runs` view, tables, summaries,
/// figures, archives and the reference page all follow from it.
struct Result {
  enum Trait : unsigned {
    elastic = 1,           // it is taken before any damage, so unbroken runs count for it too
    incidental = 2,        // it may differ between two computings of one run
    required = 4,          // every finished run has it
    of_loading = 8,        // a run without a peak lacks it
    bounds_strength = 16,  // in an unbroken run it is a lower bound on what the sample would reach
    foreseen = 32,         // an elastic run foresees it, and so counts for it
  };

  Column column;
  /// Returns nothing for a run that lacks it. Null for what the store itself records.
  Value (*take)(const Finished& run) = nullptr;
  const char* needs = "";  // which runs have it, if not all
  unsigned traits = 0;
  int summary_place = 0;  // from 1, among the results that a summary averages
  int edition = 0;
  int summary_edition = 0;  // if it came into summaries later than into results
};

std::span<const Result> results();
std::span<const Column> result_columns();
/// Those that a summary averages, in its order.
std::vector<const Result*> summarised_results();

/// Every result that the run has.
Record summarise(const Finished& run);

/// Whether a run with this outcome has a strength.
bool broke(const Value& outcome);
/// Whether it was one elastic solve.
bool is_elastic(const Value& outcome);
/// Whether its sample had no load path.
bool is_disconnected(const Value& outcome);
/// Whether a run with this outcome gives a lower bound on the named column.
bool is_lower_bound(std::string_view column, const Value& outcome);
/// Whether a finished run with this outcome counts in a statistic of the named column.
bool counts_for(std::string_view column, const Value& outcome);

/// Whether a run of this level is a fair sample, without which it counts in none.
inline bool is_fair(const Value& level) { return is_missing(level) || level == Value(1.0); }
/// Follows a number of runs that are not.
inline constexpr std::string_view of_deeper_levels = "from the deeper levels of a tail";
/// What a statistic must say if it leaves such runs out.
inline constexpr std::string_view unbroken_bias =
    "leaving out the samples that did not break biases the strength low, since they tend to be the "
    "strongest; "
    "test them further, or use 'firn fit weibull', which takes their peaks as lower bounds";
inline constexpr std::string_view disconnected_bias =
    "leaving out the samples without a load path biases the result high, since they carry nothing";

/// What a curve can hold, from curve_table.cpp.
std::span<const Column> curve_columns();
/// Those of them that the points have.
Traces curve_of(const std::vector<CurvePoint>& points, const Scales& scales);

/// The same for a run's events, from event_table.cpp.
std::span<const Column> event_columns();
Traces events_of(const TestResult& test, const Scales& scales);

}  // namespace firn::model
