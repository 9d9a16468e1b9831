#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/part_mesh.hpp"
#include "server/answers/part.hpp"
#include "server/answers/presentation.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

using Part = PredictedPart::Part;
using inference::not_available;

constexpr const char* method = "weibull";

class PartAnswer {
 public:
  explicit PartAnswer(const PredictedPart& predicted)
      : predicted_(predicted),
        size_name_(predicted.flaws == model::Flaws::volume ? "volume" : "area"),
        size_(model::dimension::length.pow((predicted.flaws == model::Flaws::volume ? 3 : 2))) {
    double stress = 0, load = 0;
    for (const Part& part : predicted.parts) {
      for (const inference::Quantile& strength : part.strengths) {
        stress = std::max(stress, strength.value);
        load = std::max(load, load_of(part, strength).value);
      }
    }
    stresses_ = names_of(model::dimension::stress, stress);
    loads_ = names_of(model::dimension::force, load);
  }

  Json json() const {
    Json json = {
        {"x", Json()}, {"y", "peak_stress"}, {"unit", stresses_.si}, {"confidence", predicted_.confidence}};
    json.update(counts_json(predicted_.observations));
    json.update({{"warnings", predicted_.cautions},
                 {"flaws", name_of(predicted_.flaws)},
                 {"shape", predicted_.shape},
                 {"shape_interval", to_json(predicted_.shape_interval)},
                 {"bars_agree", predicted_.bars_agree()},
                 {"p_of_one_shape", predicted_.agreement_in_shape},
                 {"p_of_size_effect", predicted_.agreement_in_size}});
    for (const PredictedPart::Kind& kind : predicted_.kinds) {
      json["specimens"].push_back({{"name", kind.drawn.label},
                                   {"n", kind.count},
                                   {"censored", kind.censored},
                                   {"effective_" + size_name_, kind.effective_size},
                                   {"shape", kind.own_shape},
                                   {"scale", kind.own_scale},
                                   {"fitted_scale", kind.fitted_scale}});
    }
    for_each_prediction([&](const Part& part, inference::Statistic statistic,
                            const inference::Quantile& strength) {
      const model::SolvedPart& solved = part.stress->solved();
      const inference::Quantile load = load_of(part, strength);
      json["predictions"].push_back(
          {{"at", to_json(part.drawn.axes)},
           {"quantile", statistic.value_or(not_available)},
           {"value", strength.value},
           {"interval", to_json(strength.interval)},
           {"reason", Json()},
           {"extrapolation", extrapolation_of(part)},
           {"interpolated", false},
           {"hold_out", Json()},
           {"laws", Json::array()},
           {"method", method},
           {"load", load.value},
           {"load_interval", to_json(load.interval)},
           {"effective_" + size_name_, part.effective_size},
           {"specimen_effective_" + size_name_, predicted_.kinds[0].effective_size},
           {"stress_concentration", solved.peak},
           {"hot_spot", std::vector(solved.hot_spot.begin(), solved.hot_spot.begin() + dimensions_of(part))},
           {"lattice_error", part.doubt}});
    });
    return json;
  }

  v1::Table flat() const {
    v1::Table table;
    const inference::Group& axes = predicted_.parts[0].drawn.axes;
    for (const auto& [name, cell] : axes) add_column(table, model::find_column(name));
    add_column(table, "quantile");
    for (const char* name : {"value", "lower", "upper"}) add_column(table, name, model::dimension::stress);
    for (const char* name : {"load", "load_lower", "load_upper"})
      add_column(table, name, model::dimension::force);
    for (const char* name : {"effective_", "specimen_effective_"})
      add_column(table, name + size_name_, size_);
    add_column(table, "shape");
    rpc::add_columns(table, {"method"});
    for_each_prediction(
        [&](const Part& part, inference::Statistic statistic, const inference::Quantile& strength) {
          std::vector<Value> row;
          for (const auto& [name, first] : axes) {
            const inference::Cell* cell = inference::cell_in(part.drawn.axes, name);
            row.push_back(cell != nullptr ? to_value(*cell) : Value());
          }
          row.push_back(figure(statistic.value_or(not_available)));
          for (const auto& [value, interval] : {strength, load_of(part, strength)})
            row.insert(row.end(), {figure(value), figure(interval.lower), figure(interval.upper)});
          row.insert(row.end(),
                     {part.effective_size, predicted_.kinds[0].effective_size, predicted_.shape, method});
          rpc::add_row(table, row);
        });
    return table;
  }

  v1::Table predictions() const {
    v1::Table table;
    table.set_title("The part's strength by the weakest link");
    const std::string interval = interval_heading(predicted_.confidence);
    rpc::add_columns(table, {"part", "statistic", heading("load", loads_), interval,
                             heading("nominal stress", stresses_), "its interval", "method"});
    for_each_prediction([&](const Part& part, inference::Statistic statistic,
                            const inference::Quantile& strength) {
      const inference::Quantile load = load_of(part, strength);
      rpc::add_row(table, {part.drawn.label, statistic_text(statistic), figure_text(load.value, loads_, 3),
                           interval_text(load.interval, loads_), figure_text(strength.value, stresses_, 3),
                           interval_text(strength.interval, stresses_), method});
    });
    return table;
  }

  v1::Table parts() const {
    v1::Table table;
    table.set_title("Where it is likely to break");
    rpc::add_columns(table, {"part", "at", "largest over nominal stress", size_heading(),
                             "taken at the largest stress", "error of the lattice"});
    for (const Part& part : predicted_.parts) {
      const model::SolvedPart& solved = part.stress->solved();
      rpc::add_row(table, {part.drawn.label, model::place_text(solved.hot_spot, dimensions_of(part)),
                           figure_text(part.peak, {}, 3), size_text(part, part.effective_size),
                           size_text(part, part.size_at_peak), fmt::format("{:.1f} %", 100 * part.doubt)});
    }
    return table;
  }

  v1::Table bars() const {
    const model::UnitNames units = names_of(model::dimension::stress, predicted_.kinds[0].fitted_scale);
    v1::Table table;
    table.set_title(fmt::format("The bars: their Weibull shape is {} ({} {})",
                                figure_text(predicted_.shape, {}, 3), interval_heading(predicted_.confidence),
                                interval_text(predicted_.shape_interval)));
    rpc::add_columns(table, {"specimen", "bars", "unbroken", size_heading(), "own shape",
                             heading("own scale", units), "fitted scale"});
    for (const PredictedPart::Kind& kind : predicted_.kinds) {
      rpc::add_row(table, {kind.drawn.label, std::to_string(kind.count), std::to_string(kind.censored),
                           size_text(kind, kind.effective_size), figure_text(kind.own_shape, {}, 3),
                           figure_text(kind.own_scale, units), figure_text(kind.fitted_scale, units)});
    }
    table.add_notes(
        "of a study file, only the shape, the supports, the loads and Poisson's ratio count here");
    return table;
  }

 private:
  template <class Visit>
  void for_each_prediction(Visit visit) const {
    for (const Part& part : predicted_.parts) {
      for (std::size_t i = 0; i < part.strengths.size(); ++i)
        visit(part, predicted_.statistics[i], part.strengths[i]);
    }
  }

  static int dimensions_of(const Part& part) {
    return static_cast<int>(part.drawn.drawing.number("dimensions"));
  }

  static inference::Quantile load_of(const Part& part, const inference::Quantile& strength) {
    const double section = part.has_thickness ? part.stress->solved().section : not_available;
    return {section * strength.value, {section * strength.interval.lower, section * strength.interval.upper}};
  }

  double extrapolation_of(const Part& part) const {
    const double largest =
        std::ranges::max(predicted_.kinds, {}, &PredictedPart::Kind::size_at_peak).size_at_peak;
    return std::max(1.0, part.size_at_peak / largest);
  }

  std::string size_heading() const { return heading("effective " + size_name_, names_of(size_)); }

  std::string size_text(const PredictedPart::Body& body, double size) const {
    constexpr double most_plain = 1e6;
    const double handy = size / names_of(size_).handy_scale;
    return (handy < most_plain ? figure_text(handy, {}, 3) : fmt::format("{:.2e}", handy)) +
           (body.has_thickness ? "" : " if 1 m thick");
  }

  const PredictedPart& predicted_;
  std::string size_name_;
  model::Dimension size_;
  model::UnitNames stresses_, loads_;
};

}  // namespace

v1::Answer present(const PredictedPart& predicted) {
  const PartAnswer parts(predicted);
  v1::Answer answer;
  answer.set_json(dump(parts.json()));
  *answer.mutable_flat() = parts.flat();
  for (v1::Table table : {parts.predictions(), parts.parts(), parts.bars()})
    *answer.add_tables() = std::move(table);
  add_notes(answer, predicted.cautions, predicted.observations);
  return answer;
}

}  // namespace firn::server
