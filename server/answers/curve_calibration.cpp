#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/activity.hpp"
#include "common/format.hpp"
#include "server/answers/axes.hpp"
#include "server/answers/calibration.hpp"
#include "server/answers/measured_curves.hpp"
#include "server/results/stored.hpp"
#include "storage/runs.hpp"

namespace firn::server {
namespace {

std::vector<Traces> stored_curves(storage::Store& store, const std::vector<std::int64_t>& runs) {
  std::vector<Traces> curves;
  for (const std::int64_t run : runs) {
    report_headway("reading curves", std::ssize(curves), std::ssize(runs));
    curves.push_back(store.read([&](storage::Database& db) { return load_result(db, run, false).curve; }));
  }
  return curves;
}

// Counted from the start of the test, where constant loads may have moved a gauge already.
inference::Curves compared(const Traces& curve, const CurvesCompared& how) {
  const auto from_start = [&](const std::string& name) {
    std::vector<double> values = curve.at(name);
    for (double& value : values) value -= curve.at(name).front();
    return values;
  };
  inference::Curves all;
  for (const std::string& reading : how.readings) all.push_back({from_start(reading), from_start(how.load)});
  return all;
}

// A load is in proportion to the thickness, so a curve can be scaled for that. Any other size must be the
// sweep's.
void fit_to_specimen(Traces& curve, const v1::MeasuredCurves::Test& test, const Observations& sweep,
                     const Traces& run) {
  constexpr double tolerance = 0.03;
  for (const auto& [name, own] : std::map<std::string, double>(test.sizes().begin(), test.sizes().end())) {
    const std::string& column = name == "diameter" ? "width" : name;
    const double* size = sweep.has(column) ? std::get_if<double>(sweep.data.column(column).data()) : nullptr;
    double theirs = size != nullptr ? *size : 0;
    if (name == "gauge_length" && run.contains("displacement"))
      theirs = run.at("displacement").back() / run.at("strain").back();
    if (!(theirs > 0 && own > 0)) continue;
    if (name == "thickness" && curve.contains("load")) {
      for (double& load : curve["load"]) load *= theirs / own;
    } else if (name != "thickness" && std::abs(own / theirs - 1) > tolerance) {
      throw std::invalid_argument(fmt::format(
          "the {} of the specimen '{}' is {:.4g} mm, but that of the sweep's is {:.4g} mm; make them agree",
          name, test.name(), 1e3 * own, 1e3 * theirs));
    }
  }
}

// The rise alone says nothing of a strength or a fracture energy, though a fit would find values for them.
bool passes_its_peak(const Traces& curve) {
  constexpr double fallen = 0.9;
  const auto loads = curve.find(curve.contains("load") ? "load" : "stress");
  if (loads == curve.end()) throw std::invalid_argument(no_shared_columns);
  const auto peak = std::ranges::max_element(loads->second);
  return *std::min_element(peak, loads->second.end()) < fallen * *peak;
}

void add_notes(Calibrated& calibrated, bool has_compliance) {
  constexpr double nearly_all = 0.7;
  const inference::CurveCalibration& result = calibrated.curves->result;
  std::vector<std::string>& notes = calibrated.notes;
  if (has_compliance && calibrated.curves->readings.size() == 1) {
    notes.emplace_back(
        "the machine's compliance was found from the curves' shape, which tells it poorly from the modulus; "
        "give it with --compliance, which is 0 for a gauge on the specimen, or record an opening too");
  }
  if (!result.has_scatter) {
    notes.emplace_back(
        "the intervals are those of these very specimens, and leave out the scatter between specimens; give "
        "three curves or more");
  }
  if (result.share_compared < nearly_all) {
    notes.push_back(
        fmt::format("the sweep's curves end early, so only {:.0f} % of a measured curve's work was compared; "
                    "give the study "
                    "a stop_displacement as large as the laboratory's",
                    100 * result.share_compared));
  }
  if (result.runs_left_out > 0)
    notes.push_back("the sweep: " + counted(static_cast<std::int64_t>(result.runs_left_out), "run") +
                    " never left the straight line, and had no effect");
}

}  // namespace

Calibrated calibrate_on_curves(storage::Store& store, const v1::CalibrateRequest& request,
                               Calibrated calibrated) {
  const Observations& sweep = calibrated.sweep;
  std::vector<std::string> free;
  for (const inference::FreeParameter& one : calibrated.free) free.push_back(one.name);
  for (const std::string& axis : independent_axes(sweep.data, free, sweep.axes)) {
    if (count_levels(sweep.data, {axis}) > 1)
      throw std::invalid_argument(
          fmt::format("the sweep varies {}, but curves are compared with one kind of specimen; fix it with "
                      "--where, or free it",
                      axis));
  }

  const std::vector<Traces> runs = stored_curves(store, sweep.runs);
  CurvesCompared& how = calibrated.curves.emplace();
  std::vector<Traces> measured;
  for (int number = 0; Traces & curve : curves_in(request.curves())) {
    const v1::MeasuredCurves::Test& test = request.curves().tests(number++);
    if (!passes_its_peak(curve)) {
      calibrated.notes.push_back("the curves: '" + test.name() +
                                 "' ends before its load has fallen, and was left out");
      continue;
    }
    fit_to_specimen(curve, test, sweep, runs[0]);
    measured.push_back(std::move(curve));
    how.names.push_back(test.name());
  }
  if (measured.empty())
    throw std::invalid_argument(
        "no measured curve goes on until its load has fallen by a tenth; calibrate on the strengths instead, "
        "with "
        "'firn measure -o FILE' and --csv FILE");
  const auto is_shared = [&](const char* name) { return all_have(measured, name) && all_have(runs, name); };
  how.load = is_shared("load") ? "load" : "stress";
  // A strain is the same on a bar of another length, as a stress is on one of another section.
  if (is_shared("displacement") || is_shared("strain"))
    how.readings.emplace_back(is_shared("displacement") && (how.load == "load" || !is_shared("strain"))
                                  ? "displacement"
                                  : "strain");
  inference::CurveTrial trial{.has_compliance =
                                  !how.readings.empty() && request.curves().compliance().empty()};
  if (is_shared("opening")) how.readings.emplace_back("opening");
  if (!is_shared(how.load.c_str()) || how.readings.empty()) throw std::invalid_argument(no_shared_columns);

  std::vector<std::size_t> rows;
  std::vector<inference::Curves> simulated;
  for (const Traces& run : runs) {
    rows.push_back(rows.size());
    simulated.push_back(compared(run, how));
  }
  trial.sweep = points_of(calibrated, rows, std::move(simulated));
  for (const Traces& curve : measured) trial.measured.push_back(compared(curve, how));

  how.result = inference::calibrate_curves(calibrated.free, trial, calibrated.confidence);
  how.measured = std::move(trial.measured);
  calibrated.result = how.result.found;
  for (const std::string& note : request.curves().notes()) {
    // The fit itself allows for that give.
    if (note.find("--compliance") == std::string::npos) calibrated.notes.push_back("the curves: " + note);
  }
  add_notes(calibrated, trial.has_compliance);
  return calibrated;
}

}  // namespace firn::server
