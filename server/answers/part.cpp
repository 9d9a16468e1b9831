#include "server/answers/part.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/format.hpp"
#include "common/lists.hpp"
#include "model/runs/part_lattice.hpp"
#include "server/inference/weakest_link.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {
namespace {

using model::Flaws;
using Stress = std::shared_ptr<const model::PartStress>;

constexpr double significance = 0.01;
// Of the log-likelihood, by which another account of the bars is clearly the better.
constexpr double clear_gain = 3;

Flaws flaws_of(const v1::PredictRequest& request) {
  if (request.flaws().empty() || request.flaws() == "volume") return Flaws::volume;
  if (request.flaws() == "surface") return Flaws::surface;
  throw std::invalid_argument("flaws must be volume or surface, not '" + request.flaws() + "'");
}

bool is_plate(const Drawn& drawn) { return drawn.drawing.number("dimensions") == 2; }

class PartPredictor {
 public:
  PartPredictor(storage::Store& store, const v1::PredictRequest& request, PredictedPart& result)
      : result_(result),
        kinds_(kinds_of_bars(store, request, result.observations)),
        parts_(drawings_in(request.part())) {
    for (const BarKind& kind : kinds_) all_.push_back(&kind.drawn);
    for (const Drawn& part : parts_) all_.push_back(&part);
    by_area_ = result.observations.of_runs && std::ranges::any_of(kinds_, is_plate, &BarKind::drawn);
    check_thicknesses();
    // So that too few bars are refused before anything is solved.
    std::vector<inference::Bars> bare;
    for (const BarKind& kind : kinds_) bare.push_back({[](double) { return 0.0; }, strengths_of(kind, 1)});
    static_cast<void>(inference::WeakestLink(std::move(bare), result.confidence));
  }

  void predict() {
    for (const Drawn* drawn : all_) stresses_.push_back(solved(*drawn));
    const inference::WeakestLink link = link_for(result_.flaws);
    result_.shape = link.shape();
    result_.shape_interval = link.shape_interval();
    result_.agreement_in_shape = link.agreement_in_shape();
    result_.agreement_in_size = link.agreement_in_size();
    for (std::size_t i = 0; i < kinds_.size(); ++i) add_kind(link, i);
    const double of_bars = std::ranges::max(result_.kinds, {}, &PredictedPart::Kind::doubt).doubt;
    for (std::size_t i = kinds_.size(); i < all_.size(); ++i) {
      PredictedPart::Part& part = result_.parts.emplace_back(PredictedPart::Part{body(i), stresses_[i]});
      for (const inference::Statistic& statistic : result_.statistics)
        part.strengths.push_back(
            link.strength(log_size(i, result_.flaws), statistic, std::hypot(of_bars, part.doubt)));
    }
    caution_about_bars(link);
    caution_about_reach();
  }

 private:
  void check_thicknesses() {
    const auto thickness = [](const Drawn* drawn) { return drawn->drawing["thickness"]; };
    if (by_area_) {
      if (result_.flaws == Flaws::surface ||
          !std::ranges::all_of(all_, [](const Drawn* one) { return is_plate(*one); })) {
        throw std::invalid_argument(
            "the flaws of simulated plates go right through them, so they speak only of the volume of other "
            "plates; "
            "simulate the bars with dimensions = 3");
      }
      if (std::ranges::count(all_, thickness(all_[0]), thickness) < std::ssize(all_))
        result_.cautions.emplace_back(
            "simulated plates are as strong at any thickness, so only the areas were compared");
      return;
    }
    const auto lacking = std::ranges::find(all_, Value(), thickness);
    if (lacking == all_.end()) return;
    if (result_.flaws == Flaws::surface || std::ranges::count(all_, Value(), thickness) < std::ssize(all_))
      throw std::invalid_argument((*lacking)->label +
                                  " needs a thickness, such as \"4 mm\", for its volume and surface");
    result_.cautions.emplace_back(
        "the bars and the part have no thickness, and are taken to be equally thick");
  }

  Stress solved(const Drawn& drawn) const {
    for (std::size_t i = 0; i < stresses_.size(); ++i) {
      if (all_[i]->drawing == drawn.drawing) return stresses_[i];
    }
    return sweep::at_origin(drawn.label,
                            [&] { return std::make_shared<const model::PartStress>(drawn.drawing); });
  }

  std::vector<inference::Strength> strengths_of(const BarKind& kind, double section) const {
    std::vector<inference::Strength> strengths;
    for (const inference::Specimen& bar : specimens_of(result_.observations, "", result_.y, kind.rows))
      strengths.push_back({bar.strength / section, bar.censored});
    return strengths;
  }

  double depth_of(const Drawn& drawn) const { return by_area_ ? drawn.drawing.number_or("thickness", 1) : 1; }

  inference::LogSize log_size(std::size_t body, Flaws flaws) const {
    return [stress = stresses_[body], flaws, depth = depth_of(*all_[body])](double shape) {
      return stress->solved().spectrum(flaws).log_size(shape) - std::log(depth);
    };
  }

  inference::WeakestLink link_for(Flaws flaws) const {
    const bool of_loads = result_.observations.column(result_.y).dimension == model::dimension::force;
    std::vector<inference::Bars> bars;
    for (std::size_t i = 0; i < kinds_.size(); ++i) {
      if (of_loads && !all_[i]->drawing.has("thickness"))
        throw std::invalid_argument(all_[i]->label + " needs a thickness to turn loads into stresses");
      bars.push_back(
          {log_size(i, flaws), strengths_of(kinds_[i], of_loads ? stresses_[i]->solved().section : 1)});
    }
    return {std::move(bars), result_.confidence};
  }

  PredictedPart::Body body(std::size_t index) const {
    const model::PartStress& stress = *stresses_[index];
    const double logarithm = stress.solved().spectrum(result_.flaws).log_size(result_.shape),
                 peak = stress.solved().peak;
    return {*all_[index],
            std::exp(logarithm),
            all_[index]->drawing.has("thickness"),
            peak,
            std::exp(logarithm - result_.shape * std::log(peak)),
            sweep::at_origin(all_[index]->label, [&] { return stress.doubt(result_.flaws, result_.shape); })};
  }

  void add_kind(const inference::WeakestLink& link, std::size_t index) {
    const std::vector<std::size_t>& rows = kinds_[index].rows;
    const auto [shape, scale] = link.own_fit(index);
    result_.kinds.push_back(
        {body(index), std::ssize(rows),
         std::ranges::count_if(rows,
                               [&](std::size_t row) { return result_.observations.data.is_censored(row); }),
         shape, scale, link.strength(log_size(index, result_.flaws), -std::expm1(-1.0)).value});
  }

  void caution_about_bars(const inference::WeakestLink& link) {
    std::vector<std::string>& cautions = result_.cautions;
    if (!result_.bars_agree()) {
      cautions.push_back(
          fmt::format("the kinds of bar contradict one Weibull shape, since {}; do not rely on this "
                      "prediction, and see on their "
                      "cracks whether they broke from flaws of one kind",
                      result_.agreement_in_shape < significance
                          ? "they scatter differently"
                          : "their strengths do not change with size as their scatter demands"));
    }
    if (result_.observations.of_runs)
      cautions.emplace_back(
          "from simulated bars, the weakest link has put simulated plates with a hole up to a quarter too "
          "high; simulate the part itself if you can");
    const bool has_surfaces = !by_area_ && all_[0]->drawing.has("thickness");
    if (const Flaws other = result_.flaws == Flaws::volume ? Flaws::surface : Flaws::volume;
        has_surfaces && kinds_.size() > 1 &&
        link_for(other).log_likelihood() > link.log_likelihood() + clear_gain)
      cautions.push_back(fmt::format("the bars fit clearly better with --flaws {}", name_of(other)));
    const std::vector<inference::FamilyFit> families = link.families();
    const auto weibull = std::ranges::find(families, "weibull", &inference::FamilyFit::name);
    if (weibull != families.end() && weibull->delta_aic > 2 * clear_gain) {
      cautions.push_back(
          fmt::format("the strengths follow a {} distribution clearly better than Weibull's, on which the "
                      "weakest link rests",
                      families[0].name));
    }
  }

  // A larger part has more flaws, so each of them must be rarer for one probability of failure.
  void caution_about_reach() {
    double tested = 0;
    for (const PredictedPart::Kind& kind : result_.kinds)
      tested += static_cast<double>(kind.count) * kind.size_at_peak / depth_of(kind.drawn);
    double rarest = 0;
    for (const inference::Statistic& statistic : result_.statistics) {
      for (const PredictedPart::Part& part : result_.parts)
        rarest = std::max(rarest, part.size_at_peak / depth_of(part.drawn) / tested / statistic.value_or(1));
    }
    constexpr double far = 2;
    if (rarest < far) return;
    result_.cautions.push_back(
        fmt::format("the flaws that decide this are up to {} times too rare for the bars to have shown one, "
                    "so it rests on "
                    "Weibull's form of the tail",
                    rounded_text(model::with_digits(rarest, 2))));
  }

  PredictedPart& result_;
  const std::vector<BarKind> kinds_;
  const std::vector<Drawn> parts_;
  std::vector<const Drawn*> all_;  // the bars', and then the parts'
  std::vector<Stress> stresses_;   // likewise
  bool by_area_ = false;
};

}  // namespace

bool PredictedPart::bars_agree() const {
  return !(agreement_in_shape < significance || agreement_in_size < significance);
}

void check_part(const v1::PredictRequest& request) {
  if (!request.has_part()) {
    if (request.specimens().empty() && request.flaws().empty()) return;
    throw std::invalid_argument(
        "a specimen and its flaws serve to predict a part; give its study file too, as --part");
  }
  if (!request.at().empty() || !request.x().empty())
    throw std::invalid_argument(
        "a part has the sizes of its own file; leave out --at and --x, and choose bars with --where");
  if (!request.tail().empty() && request.tail() != "weibull")
    throw std::invalid_argument("the weakest link has Weibull's tail; leave out --tail");
  flaws_of(request);
  for (const v1::Drawing& file : request.specimens()) drawings_in(file);
  for (const Drawn& part : drawings_in(request.part()))
    sweep::at_origin(part.label, [&] { model::on_fine_lattice(part.drawing); });
}

PredictedPart predict_part(storage::Store& store, const v1::PredictRequest& request) {
  PredictedPart result{.y = request.y().empty() ? "peak_stress" : request.y(),
                       .flaws = flaws_of(request),
                       .statistics = statistics_of(request)};
  if (request.has_confidence()) result.confidence = request.confidence();
  result.observations = observe(store, request.data(),
                                {.numbers = {result.y},
                                 .unbroken = Wanted::Unbroken::censored,
                                 .also = columns_of_bars(request.data()),
                                 .axes_tell = true,
                                 .each_sample_once = true});
  const model::Dimension dimension = result.observations.column(result.y).dimension;
  if (dimension != model::dimension::stress && dimension != model::dimension::force)
    throw std::invalid_argument(fmt::format(
        "{0} must be a stress or a force; give its unit in the header, as in '{0} (MPa)'", result.y));
  PartPredictor(store, request, result).predict();
  return result;
}

}  // namespace firn::server
