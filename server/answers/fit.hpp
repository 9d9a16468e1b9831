#pragma once

#include "common/complaints.hpp"
#include "firn/v1/studies.pb.h"
#include "server/answers/geometry.hpp"
#include "server/answers/observations.hpp"
#include "server/inference/fit.hpp"
#include "server/inference/weibull.hpp"

namespace firn::server {

/// A request's models fitted to its data.
struct Fitted {
  const inference::Law* law = nullptr;
  inference::FitOptions options;
  Observations observations;
  std::vector<inference::ModelFit> models;             // by rising AIC
  bool all_in_detail = false;                          // or else, of Firn's candidates, only the best
  std::vector<inference::WeibullGroup> distributions;  // Weibull only
  std::optional<Geometry> geometry;

  model::Dimension dimension_of(const inference::Estimate& estimate) const;
  inference::Group cells_of(std::size_t row) const;
  /// A model's curve through some rows that differ only in x, between whose geometry factors it interpolates.
  std::function<double(double x)> curve_through(const inference::ModelFit& model,
                                                const std::vector<std::size_t>& rows) const;
};

/// Throws std::invalid_argument for bad input.
Fitted fit(storage::Store& store, const v1::FitRequest& request);

/// Those that the source's studies ask for.
std::vector<v1::StudyFit> fits_of_studies(storage::Store& store, const v1::DataSource& source);

/// What a study's fits would throw for their own text, before any run is computed.
Complaints check_fits(const v1::Study& study);

v1::Answer present(const Fitted& fitted);

}  // namespace firn::server
