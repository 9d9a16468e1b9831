#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "server/answers/observations.hpp"
#include "server/inference/prediction.hpp"

namespace firn::server {

/// A request's predictions.
struct Predicted {
  /// The rows that differ in nothing but their size.
  struct Material {
    inference::Group group;
    inference::Predictor predictor;
    std::vector<std::optional<inference::HoldOut>> hold_outs;  // for each statistic
  };
  struct Place {
    inference::Group at;     // with the size
    inference::Group group;  // without it
    double size = 1;
    /// One, or those between which it is interpolated.
    std::vector<std::shared_ptr<const Material>> materials;
    std::function<inference::Prediction(double size, inference::Statistic)> at_any_size;
    std::vector<inference::Prediction> predictions;  // for each statistic
  };

  struct SimulatedTail {
    inference::Group at;
    std::shared_ptr<const inference::Tail> tail;
  };

  Observations observations;
  std::string x, y;  // x is empty if no size is asked for
  double confidence = 0.95;
  std::vector<inference::Statistic> statistics;
  std::vector<Place> places;

  /// Those of the places' materials, each once.
  std::vector<SimulatedTail> tails() const;
};

/// Without a place, it predicts at three times the largest size, or at the only one, or wherever tails were
/// simulated. Throws std::invalid_argument for bad input, and if nothing can be predicted.
Predicted predict(storage::Store& store, const v1::PredictRequest& request);

/// Throws what `predict` would for the request's own text, before any run is computed.
void check_prediction(const v1::PredictRequest& request);

/// Throws std::invalid_argument.
std::vector<inference::Statistic> statistics_of(const v1::PredictRequest& request);

/// Says which forms hold, such as "weibull holds only down to a probability of 0.01".
std::string verdict_text(const inference::Tail& tail);

/// Such as "mean" or "5 % quantile".
std::string statistic_text(inference::Statistic statistic);

/// What a reader must be told of how far these predictions can be trusted.
std::vector<std::string> cautions_about(const Predicted& predicted);

v1::Answer present(const Predicted& predicted);

}  // namespace firn::server
