#pragma once

#include "common/complaints.hpp"
#include "firn/v1/studies.pb.h"
#include "server/analysis/fit.hpp"
#include "server/analysis/weibull.hpp"
#include "server/statistics/observations.hpp"

namespace firn::server {

/// A request's models fitted to its data.
struct Fitted {
  analysis::Law law = analysis::Law::irwin;
  analysis::FitOptions options;
  Observations observations;
  std::vector<analysis::ModelFit> models;             // by rising AIC
  bool all_in_detail = false;                         // or else, of Firn's candidates, only the best
  std::vector<analysis::WeibullGroup> distributions;  // Weibull only

  model::Dimension dimension_of(const analysis::Estimate& estimate) const;
};

/// Throws std::invalid_argument for bad input.
Fitted fit(storage::Store& store, v1::FitRequest request);

/// Those that the source's studies ask for.
std::vector<v1::StudyFit> fits_of_studies(storage::Store& store, const v1::DataSource& source);

/// What a study's fits would throw for their own text, before any run is computed.
Complaints check_fits(const v1::Study& study);

v1::Answer present(const Fitted& fitted);

}  // namespace firn::server
