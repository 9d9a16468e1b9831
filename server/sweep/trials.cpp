#include "server/sweep/trials.hpp"

#include <cmath>

#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/point.hpp"
#include "model/solver/loading/test_run.hpp"

namespace firn::sweep {
namespace {

// Under a second of one core, if the forecast is right.
constexpr double most_work = 3e9;

// The same specimen with a longer horizon, and bonds that fail at the same stretches.
model::Given coarsened(model::Given given, model::Settings point, double factor) {
  const auto set = [&](model::Key name, const Value& value) {
    given.formulas.erase(std::string(name));
    given.values.set(std::string(name), value);
  };
  for (const model::Key length : {model::Key("correlation_length"),
                                  {"correlation_length_x"},
                                  {"correlation_length_y"},
                                  {"correlation_length_z"},
                                  {"grain_size"},
                                  {"smallest_grain_size"}}) {
    if (given.values.has(length)) set(length, factor * point.number(length));
  }
  if (given.values.has("shear_fracture_energy"))
    set("shear_fracture_energy", factor * point.number("shear_fracture_energy"));
  set("horizon", factor * point.number("horizon"));
  set("fracture_toughness", {});
  set("critical_stretch", {});
  const bool is_set_by_strength = !model::softens(point) && given.values.has("tensile_strength");
  set("fracture_energy", is_set_by_strength ? Value() : factor * point.number("fracture_energy"));
  return given;
}

}  // namespace

void Trials::add(const model::Given& given, const model::Forecast& forecast, std::int64_t runs) {
  const double work = forecast.work * static_cast<double>(runs);
  work_ += work;
  if (!forecast.is_in_doubt) return;
  doubtful_work_ += work;
  std::shared_ptr<const model::Given> copy;
  for (std::shared_ptr<const model::Given>& one : drawn_) {
    if (std::generate_canonical<double, 53>(random_) * doubtful_work_ > work) continue;
    one = copy = copy ? copy : std::make_shared<const model::Given>(given);
  }
}

v1::Trial Trials::trial_of(const model::Given& given) const {
  const Record point = model::resolve_point(given, files_.by_path(), edition_);
  model::check_point(given, point);
  Record settings = model::values_for(point, model::Parameter::in_spec);
  v1::Trial trial;
  for (const model::Column& column : model::parameter_columns()) {
    if (column.kind != model::Column::Kind::file || !settings.has(column.name)) continue;
    const std::string& digest = files_.digest(point.text(column.name));
    (*trial.mutable_files())[digest] = point.text(column.name);
    settings.set(column.name, digest);
  }
  rpc::to_wire(settings, trial.mutable_spec()->mutable_settings());
  trial.mutable_spec()->set_solver_version(model::numerical_version);
  trial.mutable_spec()->set_seed(model::is_random(point) ? 1 : 0);
  trial.set_work(model::forecast(model::with_earlier_values(settings), files_.by_digest()).work);
  return trial;
}

v1::Trial Trials::short_trial_of(const model::Given& given) const {
  v1::Trial whole = trial_of(given);
  const Record point = model::resolve_point(given, files_.by_path(), edition_);
  // The steps grow with the size, as the nodes do along each axis.
  const double wanted = std::pow(whole.work() / most_work, 1 / (point.number("dimensions") + 1));
  constexpr double least_factor = 1.1, retreat = 1.15;
  for (int retreats = 0; wanted / std::pow(retreat, retreats) > least_factor; ++retreats) {
    try {
      v1::Trial coarse = trial_of(coarsened(given, point, wanted / std::pow(retreat, retreats)));
      return coarse.work() < whole.work() ? coarse : whole;
    } catch (const std::invalid_argument&) {
      // Some part of the specimen is too fine for that lattice.
    }
  }
  return whole;
}

void Trials::write(v1::Plan& plan) const {
  std::map<const model::Given*, v1::Trial> made;
  for (int i = 0; i < count && doubtful_work_ > 0; ++i) {
    const model::Given* given = drawn_[i].get();
    if (!made.contains(given)) made[given] = short_trial_of(*given);
    v1::Trial& trial = *plan.add_trials() = made[given];
    trial.mutable_spec()->set_seed(trial.spec().seed() * (i + 1));
    trial.set_share(doubtful_work_ / work_ / count);
  }
}

}  // namespace firn::sweep
