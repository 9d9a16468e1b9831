#include "server/figures/plot.hpp"

#include <fmt/format.h>

#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "model/specimens/specimen.hpp"
#include "server/answers/questions.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "storage/studies.hpp"

namespace firn::figures {
namespace {

// Beyond this a bootstrap takes minutes, and Wald's intervals are as good.
constexpr std::int64_t most_bootstrap_runs = 5000;

void require_word(const char* option, const std::string& word, const Names& choices) {
  if (!word.empty() && std::ranges::count(choices, word) == 0)
    throw std::invalid_argument(
        fmt::format("{} must be one of {}, not '{}'", option, fmt::join(choices, ", "), word));
}

void require_between(const char* option, double value, double least, double most) {
  if (value != 0 && !(value >= least && value <= most))
    throw std::invalid_argument(fmt::format("{} must be from {} to {}, not {}", option, least, most, value));
}

struct Studies {
  std::vector<v1::StudyFit> fits;
  std::int64_t done = 0;
};

Studies studies_of(storage::Store& store, const v1::DataSource& source) {
  Studies studies{server::fits_of_studies(store, source), source.measurements().table().rows_size()};
  store.read([&](storage::Database& database) {
    for (const std::string& name : source.studies()) studies.done += require_study(database, name).done;
  });
  return studies;
}

std::size_t levels_of(const server::Observations& rows, const std::string& axis) {
  return rows.has(axis) ? count_levels(rows.data, {axis}) : 0;
}

std::string kind_by_axes(const server::Observations& rows) {
  if (levels_of(rows, "normal_stress") >= 3 || levels_of(rows, "loading_angle") >= 3 ||
      levels_of(rows, "confining_pressure") >= 2)
    return "envelope";
  // A law of two parameters needs a third point to say anything.
  if (levels_of(rows, "notch_half_length") >= 3) return "irwin";
  const bool one_notch = std::ranges::all_of(model::specimens(), [&](const model::Specimen* specimen) {
    return levels_of(rows, std::string(specimen->notch_parameter())) <= 1;
  });
  if (levels_of(rows, "size") >= 3 && one_notch) return "duxbury";
  if (!longest_axis(rows.data, rows.axes).empty()) return "result";
  return rows.data.rows() >= 10 ? "weibull" : "curves";
}

std::string law_for(storage::Store& store, const v1::PlotRequest& request) {
  if (request.kind() != "parameter") return request.kind();
  if (!request.law().empty()) return request.law();
  for (const inference::Law& law : inference::laws()) {
    if (std::ranges::count(law.parameters, request.parameter(), &inference::Parameter::name) > 0)
      return law.name;
  }
  std::string kind = suitable_kind(store, request);
  if (kind == "result" || kind == "curves" || kind == "envelope" || kind == "damage" || kind == "stress")
    throw std::invalid_argument(
        "no law is the obvious one for these data; choose one with --law or --parameter");
  return kind;
}

void adopt(v1::FitRequest& request, const v1::StudyFit& fit) {
  request.mutable_data()->mutable_where()->MergeFrom(fit.where());
  if (request.errors().empty()) request.set_errors(fit.errors());
  request.set_geometry(request.geometry() || fit.geometry());
}

void resolve_name(v1::FitRequest& request, std::string& model, const std::vector<v1::StudyFit>& fits) {
  for (const v1::StudyFit& fit : fits) {
    for (const std::string& text : fit.models()) {
      if (parse_model(text, inference::law_named(fit.law()), names_of(model::all_columns())).name != model)
        continue;
      model = text;
      return adopt(request, fit);
    }
  }
  throw std::invalid_argument(fmt::format(
      "no {} [[fit]] of the study has a model named '{}'; give a whole one, such as 'Kc ~ 1; a0 ~ alpha'",
      request.law(), model));
}

Figure fit_figure(const server::Fitted& fitted, const v1::PlotRequest& request) {
  if (request.kind() == "parameter") return parameter_figure(fitted, request);
  return fitted.law->distribution ? weibull_figure(fitted, request) : law_figure(fitted, request);
}

// Gives a question the figure's data. One that was left open is the study's own.
template <class Request>
Request question_of(storage::Store& store, const v1::PlotRequest& request, Request asked, bool is_open,
                    Request (*own)(const v1::Study&, int)) {
  if (is_open && request.data().studies_size() == 1) {
    const Request given = std::exchange(asked, own(server::definitions_of(store, request.data())[0], 0));
    asked.mutable_data()->clear_studies();
    asked.MergeFrom(given);
  }
  asked.mutable_data()->MergeFrom(request.data());
  return asked;
}

bool has_tail(storage::Store& store, const v1::DataSource& source) {
  return std::ranges::any_of(server::definitions_of(store, source),
                             [](const v1::Study& study) { return study.aim().has_tail(); });
}

// A model or a choice of colours asks for the plain Weibull plot of the first level.
std::optional<server::Predicted> tails_for(storage::Store& store, const v1::PlotRequest& request) {
  if (!request.models().empty() || !request.by().empty() || !request.panels().empty() ||
      !has_tail(store, request.data()))
    return std::nullopt;
  v1::PredictRequest question;
  *question.mutable_data() = request.data();
  question.set_y(request.y());
  question.add_quantiles(inference::probability_after(1));
  server::Predicted predicted = server::predict(store, question);
  return predicted.tails().empty() ? std::nullopt : std::optional(std::move(predicted));
}

server::Avalanches avalanches_for(storage::Store& store, const v1::PlotRequest& request) {
  v1::FitRequest fit;
  *fit.mutable_data() = request.data();
  fit.set_y(request.y());
  if (request.has_smallest()) fit.set_smallest(request.smallest());
  return server::fit_avalanches(store, fit);
}

Figure question_figure(storage::Store& store, const v1::PlotRequest& request) {
  if (request.kind() == "prediction") {
    const v1::PredictRequest& asked = request.prediction();
    const bool is_open =
        asked.at().empty() && asked.quantiles().empty() && !asked.mean() && !asked.has_part();
    return prediction_figure(
        server::predict_any(store, question_of(store, request, asked, is_open, server::own_prediction)),
        request);
  }
  const v1::CalibrateRequest& asked = request.calibration();
  const bool is_open = !asked.has_measured() && !asked.has_curves() && asked.free().empty();
  return calibration_figure(
      server::calibrate(store, question_of(store, request, asked, is_open, server::own_calibration)),
      request);
}

}  // namespace

Names study_kinds() {
  Names kinds{"curves", "result"};
  for (const inference::Law& law : inference::laws()) kinds.push_back(law.name);
  kinds.insert(kinds.end(), {"parameter", "prediction", "calibration", "damage", "weakest", "stress",
                             "process-zone", "envelope", "events", server::avalanche_law, "specimen"});
  return kinds;
}

Paper paper_for(const v1::PlotRequest& request) {
  Names kinds = study_kinds();
  kinds.emplace_back("scan");
  require_word("the kind", request.kind(), kinds);
  require_word("the format", request.format(), {"svg", "png", "pdf"});
  require_word("--x-scale", request.x_scale(), {"linear", "log"});
  require_word("--y-scale", request.y_scale(), {"linear", "log"});
  require_word("--bars", request.bars(), {"sd", "se"});
  require_word("--at", request.at(), {"end", "peak"});
  require_word("--field", request.field(), {"beneath", "beside", "none"});
  require_between("--width", request.width(), 50, 500);
  require_between("--dpi", request.dpi(), 50, 600);
  require_between("--columns", request.columns(), 1, 8);
  require_between("--limit", request.limit(), 1,
                  request.kind() == "damage" || request.kind() == "weakest" || request.kind() == "stress" ||
                          request.kind() == "specimen" || request.kind() == "events"
                      ? 48
                  : request.kind() == "curves" ? 100
                                               : 1e6);
  require_between("the number of --run options", request.runs_size(), 1, 48);
  const Format format = request.format() == "png"   ? Format::png
                        : request.format() == "pdf" ? Format::pdf
                                                    : Format::svg;
  return {format, request.width(), request.dpi() > 0 ? request.dpi() : Paper().dpi};
}

std::string suitable_kind(storage::Store& store, const v1::PlotRequest& request) {
  if (request.data().has_measurements()) {
    const std::string kind = kind_by_axes(observe_for(store, request, "peak_stress"));
    return kind == "curves" ? "weibull" : kind;
  }
  const server::Observations runs = observe_runs(store, request, {"duration"}, false);
  // Impacts have no strength.
  if (std::ranges::all_of(runs.data.column("duration"),
                          [](const inference::Cell& cell) { return std::holds_alternative<double>(cell); }))
    return "damage";
  if (std::ranges::all_of(runs.data.column("outcome"), [](const inference::Cell& cell) {
        return model::is_elastic(std::get<std::string>(cell));
      }))
    return "stress";
  if (std::ranges::none_of(runs.data.column("outcome"), [](const inference::Cell& cell) {
        return model::broke(std::get<std::string>(cell));
      }))
    return "curves";
  const std::vector<v1::StudyFit> fits = studies_of(store, request.data()).fits;
  if (fits.empty() && has_tail(store, request.data())) return "weibull";
  return fits.empty() ? kind_by_axes(observe_for(store, request, "peak_stress")) : fits[0].law();
}

v1::FitRequest fit_request(storage::Store& store, const v1::PlotRequest& request) {
  v1::FitRequest fit;
  *fit.mutable_data() = request.data();
  *fit.mutable_models() = request.models();
  fit.set_law(law_for(store, request));
  fit.set_errors(request.errors());
  fit.set_geometry(request.geometry());
  fit.set_y(request.y());
  if (request.kind() != "parameter") fit.set_x(request.x());
  Studies studies = studies_of(store, request.data());
  if (request.has_resamples() || studies.done > most_bootstrap_runs) fit.set_resamples(request.resamples());
  std::erase_if(studies.fits, [&](const v1::StudyFit& own) { return own.law() != fit.law(); });
  for (std::string& model : *fit.mutable_models()) {
    if (model.find('~') == std::string::npos) resolve_name(fit, model, studies.fits);
  }
  // One study's hypotheses know nothing of the axes along which several differ.
  if (fit.models().empty() && !studies.fits.empty() && request.data().studies_size() == 1) {
    *fit.mutable_models() = studies.fits[0].models();
    adopt(fit, studies.fits[0]);
  }
  return fit;
}

Figure make_figure(storage::Store& store, v1::PlotRequest request, const server::Fitted* fitted) {
  if (request.kind().empty()) request.set_kind(suitable_kind(store, request));
  const std::string& kind = request.kind();
  if ((kind == "damage" || kind == "weakest" || kind == "stress" || kind == "process-zone") &&
      !request.by().empty())
    throw std::invalid_argument("a map's colours are its values; use --panels instead of --by");
  if (request.has_measured() && kind != "envelope")
    throw std::invalid_argument("only an envelope shows measurements beside runs");
  if (request.has_smallest() && kind != server::avalanche_law)
    throw std::invalid_argument("only the figure of avalanches has a smallest size");
  if (request.has_curves() && kind != "curves")
    throw std::invalid_argument("only the figure of curves shows measured ones");
  const std::optional<server::Predicted> tails = kind == "weibull" ? tails_for(store, request) : std::nullopt;
  Figure figure = tails                                   ? tail_figure(*tails, request)
                  : kind == "curves"                      ? curves_figure(store, request)
                  : kind == "events"                      ? events_figure(store, request)
                  : kind == server::avalanche_law         ? avalanches_figure(avalanches_for(store, request))
                  : kind == "result"                      ? result_figure(store, request)
                  : kind == "envelope"                    ? envelope_figure(store, request)
                  : kind == "damage" || kind == "weakest" ? damage_figure(store, request)
                  : kind == "stress"                      ? stress_figure(store, request)
                  : kind == "process-zone"                ? process_zone_figure(store, request)
                  : kind == "prediction" || kind == "calibration" ? question_figure(store, request)
                  : fitted != nullptr                             ? fit_figure(*fitted, request)
                                      : fit_figure(server::fit(store, fit_request(store, request)), request);
  apply_scales(figure, request);
  suit_units(figure);
  figure.kind = kind;
  figure.title = request.title();
  return figure;
}

}  // namespace firn::figures
