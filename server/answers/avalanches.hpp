#pragma once

#include "server/answers/observations.hpp"
#include "server/inference/avalanches.hpp"

namespace firn::server {

/// The law that is fitted to events, and so has no record in the table of laws of strength.
inline constexpr const char* avalanche_law = "avalanches";

/// The column "bonds" or "energy" of the events. Throws std::invalid_argument for any other.
const model::Column& event_size(const std::string& name);

struct Avalanches {
  struct Kind {
    inference::Group group;
    std::size_t tests = 0;
    std::vector<double> sizes;
    inference::AvalancheFit fit;
  };

  Observations rows;
  model::Column size;
  double confidence = 0.95;
  std::vector<Kind> kinds;  // one for each point
  std::vector<std::string> notes;
};

/// Of the events before the peak of each run, or of a table with a row for each. Throws
/// std::invalid_argument.
Avalanches fit_avalanches(storage::Store& store, const v1::FitRequest& request);

v1::Answer present(const Avalanches& avalanches);

}  // namespace firn::server
