#pragma once

#include "firn/v1/documents.pb.h"
#include "server/answers/avalanches.hpp"
#include "server/answers/calibration.hpp"
#include "server/answers/fit.hpp"
#include "server/answers/part.hpp"
#include "server/figures/arrangement.hpp"
#include "server/figures/figure.hpp"

// Each kind of figure, as docs/figures.md describes it. Each throws std::invalid_argument for a bad request,
// and for data that leave nothing to draw.
namespace firn::figures {

Figure curves_figure(storage::Store& store, const v1::PlotRequest& request);
Figure events_figure(storage::Store& store, const v1::PlotRequest& request);
Figure avalanches_figure(const server::Avalanches& avalanches);
Figure result_figure(storage::Store& store, const v1::PlotRequest& request);
Figure envelope_figure(storage::Store& store, const v1::PlotRequest& request);
/// Also of the kind "weakest".
Figure damage_figure(storage::Store& store, const v1::PlotRequest& request);
Figure stress_figure(storage::Store& store, const v1::PlotRequest& request);
Figure process_zone_figure(storage::Store& store, const v1::PlotRequest& request);

/// These draw the model with the least AIC.
Figure law_figure(const server::Fitted& fitted, const v1::PlotRequest& request);
Figure weibull_figure(const server::Fitted& fitted, const v1::PlotRequest& request);
Figure parameter_figure(const server::Fitted& fitted, const v1::PlotRequest& request);

/// Against size; or else it is one of the next two.
Figure prediction_figure(const server::AnyPrediction& predicted, const v1::PlotRequest& request);
Figure tail_figure(const server::Predicted& predicted, const v1::PlotRequest& request);
Figure part_figure(const server::PredictedPart& predicted, const v1::PlotRequest& request);
Figure calibration_figure(const server::Calibrated& calibrated, const v1::PlotRequest& request);

}  // namespace firn::figures
