#pragma once

#include <memory>
#include <variant>

#include "model/runs/part_stress.hpp"
#include "server/answers/drawings.hpp"
#include "server/answers/prediction.hpp"

namespace firn::server {

/// A part's strength from that of test bars, by the weakest link.
struct PredictedPart {
  struct Body {
    Drawn drawn;
    /// The effective volume or area at the fitted shape. A plate without a thickness has it for each metre.
    double effective_size = 0;
    bool has_thickness = true;
    double peak = 0;          // the largest stress over the nominal one
    double size_at_peak = 0;  // the effective size if that were the nominal stress
    double doubt = 0;         // see PartStress
  };
  struct Kind : Body {
    std::int64_t count = 0, censored = 0;
    double own_shape = 0, own_scale = 0, fitted_scale = 0;
  };
  struct Part : Body {
    std::shared_ptr<const model::PartStress> stress;
    std::vector<inference::Quantile> strengths;  // for each statistic
  };

  Observations observations;
  std::string y;
  model::Flaws flaws = model::Flaws::volume;
  double confidence = 0.95;
  std::vector<inference::Statistic> statistics;
  double shape = 0;
  inference::Interval shape_interval;
  double agreement_in_shape = 0, agreement_in_size = 0;  // p values
  std::vector<Kind> kinds;
  std::vector<Part> parts;
  std::vector<std::string> cautions;

  bool bars_agree() const;
};

/// Each throws std::invalid_argument.
PredictedPart predict_part(storage::Store& store, const v1::PredictRequest& request);
/// What that would throw for the request's own text and files, before anything is solved.
void check_part(const v1::PredictRequest& request);

v1::Answer present(const PredictedPart& predicted);

/// Whichever a request asks for.
using AnyPrediction = std::variant<Predicted, PredictedPart>;

inline AnyPrediction predict_any(storage::Store& store, const v1::PredictRequest& request) {
  check_part(request);
  return request.has_part() ? AnyPrediction(predict_part(store, request)) : predict(store, request);
}

inline v1::Answer present(const AnyPrediction& predicted) {
  return std::visit([](const auto& one) { return present(one); }, predicted);
}

}  // namespace firn::server
