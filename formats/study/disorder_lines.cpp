#include "formats/study/disorder_lines.hpp"

#include <fmt/core.h>

#include <cmath>

#include "common/format.hpp"

namespace firn::model {

std::vector<std::string> disorder_lines(const field::Estimate& estimate, PropertyIndex property) {
  std::vector<std::string> lines;
  const auto line = [&](std::string_view key, const std::string& value) {
    lines.push_back(fmt::format("{} = {}", key, value));
  };
  const auto quoted = [](std::string_view text) { return fmt::format("\"{}\"", text); };
  const auto length = [&](double metres) { return quoted(rounded_text(metres / 1e-3, 3) + " mm"); };
  line("marginal", quoted(name(estimate.marginal)));
  if (estimate.marginal == field::MarginalFamily::empirical) {
    line("marginal_samples", quoted("samples.csv") + "  # the map's solid values, in one column");
  } else {
    line(properties[property].alpha, rounded_text(estimate.alpha.value, 3));
  }
  if (estimate.marginal == field::MarginalFamily::two_phase)
    line("phase_fraction", rounded_text(estimate.phase_fraction, 3));
  line("correlation", quoted(name(estimate.correlation)));
  if (estimate.correlation == field::CorrelationFamily::matern)
    line("matern_nu", rounded_text(estimate.matern_nu, 2));
  line("correlation_length", length(estimate.length.value));
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const field::Measured& along = estimate.lengths[axis];
    if (along.value > 0 && std::abs(along.value - estimate.length.value) > 2 * along.error)
      line(axis_lengths[axis], length(along.value));
  }
  return lines;
}

}  // namespace firn::model
