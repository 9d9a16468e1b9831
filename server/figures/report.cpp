#include "server/figures/report.hpp"

#include <fmt/format.h>

#include "common/format.hpp"
#include "common/shell.hpp"
#include "server/answers/questions.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/html.hpp"
#include "server/figures/plot.hpp"
#include "server/figures/report_facts.hpp"

namespace firn::figures {
namespace {

using html::element;

std::string command_for(const v1::PlotRequest& request) {
  std::string command = "firn plot " + request.kind() + " " + shell_word(request.data().studies(0));
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) command += fmt::format(" {} {}", option, shell_word(value));
  };
  add("--parameter", request.parameter());
  add("--law", request.law());
  add("--x", request.x());
  add("--y", request.y());
  add("--errors", request.errors());
  if (request.geometry()) command += " --geometry";
  for (const std::string& at : request.prediction().at()) add("--at", at);
  for (const double quantile : request.prediction().quantiles()) add("--quantile", number_text(quantile));
  if (request.prediction().mean()) command += " --mean";
  add("--tail", request.prediction().tail());
  for (const v1::Drawing& specimen : request.prediction().specimens()) add("--specimen", specimen.file());
  add("--part", request.prediction().part().file());
  add("--flaws", request.prediction().flaws());
  const v1::DataSource& measured = request.calibration().measured();
  add("--csv", measured.measurements().file());
  for (const std::string& rule : measured.measurements().renames()) add("--column", rule);
  add("--censored", measured.measurements().censored());
  add("--failed", measured.measurements().failed());
  add("--count", measured.measurements().count());
  for (const std::string& condition : measured.where()) add("--csv-where", condition);
  const v1::MeasuredCurves& curves = request.calibration().curves();
  for (const std::string& file : curves.files()) add("--curves", file);
  for (const std::string& rule : curves.columns()) add("--column", rule);
  add("--test", curves.test());
  add("--compliance", curves.compliance());
  for (const auto& [name, size] :
       std::map<std::string, std::string>(curves.sizes().begin(), curves.sizes().end())) {
    std::string option = name == "width" ? "--specimen-width" : "--" + name;
    std::ranges::replace(option, '_', '-');
    add(option.c_str(), size);
  }
  for (const std::string& name : request.calibration().free()) add("--free", name);
  for (const std::string& model : request.models()) add("--model", model);
  for (const std::string& condition : request.data().where()) add("--where", condition);
  return command;
}

class Report {
 public:
  Report(storage::Store& store, const std::string& study)
      : store_(store), facts_(store.read([&](storage::Database& db) { return gather_facts(db, study); })) {}

  std::string write() {
    const storage::Study& study = facts_.study;
    section("Warnings");
    body_ += facts_.warnings.empty()
                 ? element("p", "None: every run finished and broke, with nothing to undermine it.")
                 : html::list(facts_.warnings, "warnings");
    if (facts_.is_impact) body_ += element("p", "An impact measures no strength.");
    if (has_strengths()) {
      add_predictions();
      add_calibrations();
      add_fits();
    }
    if (study.done > 0) add_figures();
    section("Summary");
    body_ += html::table(facts_.summary);
    section("Parameters");
    body_ += html::table(facts_.parameters);
    add_reproduction();
    const std::string state = fmt::format(
        "{} of {} finished, and {} broke.{} Submitted by {} on {}.", study.done, counted(study.runs(), "run"),
        facts_.broken,
        facts_.elastic > 0 ? fmt::format(" {} had elastic loading, in which nothing breaks.", facts_.elastic)
                           : "",
        study.owner, study.submitted_at.substr(0, 10));
    return html::page(study.name, element("h1", study.name) + element("p", state) + "<nav>" + contents_ +
                                      "</nav>\n" + body_);
  }

 private:
  bool has_strengths() const { return facts_.most_realizations > 0; }

  bool has_tail() const { return facts_.definition.aim().has_tail(); }

  void section(const std::string& name) {
    contents_ += element("a href=\"#" + name + "\"", name);
    body_ += element("h2 id=\"" + name + "\"", name);
  }

  v1::PlotRequest request_for(const std::string& kind) const {
    v1::PlotRequest request;
    request.mutable_data()->add_studies(facts_.study.name);
    request.set_kind(kind);
    return request;
  }

  void add_figure(const v1::PlotRequest& request, const server::Fitted* fitted = nullptr) {
    add_drawing(request, [&] { return make_figure(store_, request, fitted); });
  }

  void add_drawing(const v1::PlotRequest& request, const std::function<Figure()>& draw) {
    try {
      const Figure figure = draw();
      const std::string svg = render(figure, {});
      body_ += html::figure(svg, fmt::format("Figure {}. {}", ++figures_, figure.caption),
                            html::list(figure.notes, "notes") + element("pre", command_for(request)));
    } catch (const std::invalid_argument& error) {
      body_ += html::list({"no " + request.kind() + " figure: " + error.what()}, "notes");
    }
  }

  void add_tables(v1::Answer answer, const char* command) {
    for (v1::Table& table : *answer.mutable_tables()) {
      cut_short(table, command);
      body_ += html::table(table);
    }
  }

  // The tables' notes are the figure's too, so they stand once.
  template <class Answered, class Draw>
  void add_answer(const Answered& answered, const v1::PlotRequest& request, Draw draw, const char* command) {
    add_tables(present(answered), command);
    add_drawing(request, [&] {
      Figure figure = draw(answered, request);
      figure.notes.clear();
      return figure;
    });
  }

  // A study with a tail, or of three sizes or more, gets one unasked.
  void add_predictions() {
    constexpr int most_points = 100, most_runs = 5000;
    const bool is_quick =
        facts_.summary.rows_size() <= most_points && (facts_.study.done <= most_runs || has_tail());
    const int own = facts_.definition.predictions_size();
    if (own > 0) section("Predictions");
    for (int i = 0; i < std::max(own, is_quick ? 1 : 0); ++i) {
      v1::PlotRequest request = request_for("prediction");
      *request.mutable_prediction() = server::own_prediction(facts_.definition, i);
      *request.mutable_data() = request.prediction().data();
      try {
        const server::AnyPrediction predicted = server::predict_any(store_, request.prediction());
        if (own == 0 && !has_tail() &&
            std::get<server::Predicted>(predicted).places[0].materials[0]->predictor.sizes() < 3)
          return;
        if (own == 0) {
          section("Predictions");
          tail_shown_ = has_tail();
        }
        add_answer(predicted, request, prediction_figure, "firn predict");
      } catch (const std::invalid_argument& error) {
        if (own > 0) body_ += html::list({std::string("no prediction: ") + error.what()}, "warnings");
      }
    }
  }

  void add_calibrations() {
    if (!facts_.definition.calibrations().empty()) section("Calibration");
    for (int i = 0; i < facts_.definition.calibrations_size(); ++i) {
      v1::PlotRequest request = request_for("calibration");
      *request.mutable_calibration() = server::own_calibration(facts_.definition, i);
      *request.mutable_data() = request.calibration().data();
      try {
        add_answer(server::calibrate(store_, request.calibration()), request, calibration_figure,
                   "firn calibrate");
      } catch (const std::invalid_argument& error) {
        body_ += html::list({std::string("no calibration: ") + error.what()}, "warnings");
      }
    }
  }

  void add_fit(v1::PlotRequest request, const v1::StudyFit* own) {
    v1::FitRequest wanted = fit_request(store_, request);
    if (own != nullptr && own != &facts_.definition.fits(0)) {
      // Only the first [[fit]] is what a bare command draws.
      *wanted.mutable_models() = *request.mutable_models() = own->models();
      *wanted.mutable_data()->mutable_where() = *request.mutable_data()->mutable_where() = own->where();
      wanted.set_errors(own->errors());
      request.set_errors(own->errors());
      wanted.set_geometry(own->geometry());
      request.set_geometry(own->geometry());
    }
    const server::Fitted fitted = server::fit(store_, wanted);
    add_figure(request, &fitted);
    add_tables(present(fitted), "firn fit");
    request.set_kind("parameter");
    request.set_law(fitted.law->name);
    for (std::size_t i = 0; i < fitted.law->parameters.size(); ++i) {
      request.set_parameter(fitted.law->parameters[i].name);
      const inference::Dependence& dependence = fitted.models.front().model.parameters[i];
      if (!dependence.groups.empty() || dependence.scale) add_figure(request, &fitted);
    }
  }

  void add_fits() {
    std::vector<std::pair<std::string, const v1::StudyFit*>> fits;
    for (const v1::StudyFit& own : facts_.definition.fits()) fits.emplace_back(own.law(), &own);
    const std::string kind = fits.empty() ? suitable_kind(store_, request_for("")) : "";
    if (kind == "irwin" || kind == "duxbury") fits.emplace_back(kind, nullptr);
    if (kind == "envelope" && std::ranges::count(facts_.study.axes, "confining_pressure") > 0) {
      for (const inference::Law& law : inference::laws()) {
        if (law.is_envelope()) fits.emplace_back(law.name, nullptr);
      }
    }
    // With fewer realizations a distribution's shape is anyone's guess, and many points take long to fit.
    const bool suits_weibull = facts_.most_realizations >= 20 && facts_.summary.rows_size() <= 100;
    const bool has_weibull = std::ranges::count(fits, "weibull", &decltype(fits)::value_type::first) > 0;
    if (!has_weibull && !tail_shown_ && (kind == "weibull" || suits_weibull))
      fits.emplace_back("weibull", nullptr);
    if (!fits.empty()) section("Fits");
    for (const auto& [law, own] : fits) {
      try {
        add_fit(request_for(law), own);
        strength_shown_ = strength_shown_ || !inference::law_named(law).distribution;
      } catch (const std::invalid_argument& error) {
        body_ += html::list({"no " + law + " fit: " + error.what()}, "warnings");
      }
    }
  }

  // Under so many events in a run, there is little to see; and many runs take long to read.
  void add_events() {
    constexpr double fewest = 5, most_runs = 5000, most_points = 100;
    if (facts_.most_events < fewest) return;
    add_figure(request_for("events"));
    if (static_cast<double>(facts_.study.done) > most_runs || facts_.summary.rows_size() > most_points)
      return;
    const v1::PlotRequest request = request_for(server::avalanche_law);
    v1::FitRequest wanted;
    *wanted.mutable_data() = request.data();
    const server::Avalanches found = server::fit_avalanches(store_, wanted);
    if (std::ranges::any_of(found.kinds, [](const auto& kind) { return kind.fit.exponent.reason.empty(); }))
      add_answer(
          found, request, [](const auto& fitted, const auto&) { return avalanches_figure(fitted); },
          "firn fit avalanches");
  }

  void add_figures() {
    section("Figures");
    if (!facts_.study.axes.empty()) {
      v1::PlotRequest request = request_for("result");
      if (has_strengths() && !strength_shown_) add_figure(request);
      if (has_strengths() && (suitable_kind(store_, request_for("")) == "envelope" ||
                              std::ranges::count(facts_.study.axes, "confining_pressure") > 0))
        add_figure(request_for("envelope"));
      for (const std::string& name : facts_.main_results) {
        if (name == "peak_stress" || name == "peak_strain") continue;
        request.set_y(name);
        add_figure(request);
      }
    }
    if (!facts_.is_impact) add_figure(request_for("stress"));
    if (facts_.elastic == facts_.study.done) return;
    v1::PlotRequest curves = request_for("curves");
    add_figure(curves);
    if (facts_.is_triaxial) {
      curves.set_y("volumetric_strain");
      add_figure(curves);
    } else if (facts_.has_opening) {
      curves.set_x("opening");
      curves.set_y(facts_.has_load ? "load" : "stress");
      add_figure(curves);
    }
    for (std::size_t gauge = 1; gauge <= facts_.gauges; ++gauge) {
      curves = request_for("curves");
      *(facts_.is_impact ? curves.mutable_y() : curves.mutable_x()) = fmt::format("gauge_{}", gauge);
      add_figure(curves);
    }
    add_figure(request_for("damage"));
    if (has_tail()) add_figure(request_for("weakest"));
    if (facts_.broken_with_notch > 0) add_figure(request_for("process-zone"));
    add_events();
  }

  void add_reproduction() {
    section("Reproduction");
    body_ += html::table(facts_.provenance);
    if (!facts_.definition.source().empty()) {
      body_ += element(
          "p", "Save this as study.toml, with any files that it names, and run 'firn run study.toml'.");
      body_ += element("pre id=\"study\"", "\n" + facts_.definition.source());
    }
    body_ += element(
        "p", "Or put the study with its maps and all its results into one file, which 'firn import' reads:");
    body_ += element("pre", "firn export " + shell_word(facts_.study.name) + " --archive study.zip");
  }

  storage::Store& store_;
  const Facts facts_;
  std::string contents_, body_;
  int figures_ = 0;
  bool strength_shown_ = false, tail_shown_ = false;
};

}  // namespace

std::string report(storage::Store& store, const std::string& study) { return Report(store, study).write(); }

}  // namespace firn::figures
