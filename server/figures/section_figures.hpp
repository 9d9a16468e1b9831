#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "server/figures/figure.hpp"
#include "server/results/fields.hpp"

namespace firn::figures {

struct Section {
  std::int64_t run = 0;
  std::string plane = "xy";  // or "zy" or "xz"
  std::optional<int> slice;  // from 0; the middle one if absent
  bool whole_depth = false;  // the largest damage, and the mean stress and material, instead of a slice
  std::string component;     // of the stress; see component_or_usual
};

/// Takes the names of server::field_of, and may remember its answers.
using FieldSource = std::function<std::shared_ptr<const server::Field>(const std::string& name)>;

/// A run's damage and stress, if it is done, and a figure for each property that varies in it. Each may be
/// refused, as drawn_or_refused says. Throws std::invalid_argument for a bad section.
std::vector<Figure> section_figures(storage::Store& store, const Section& section, const FieldSource& fields);

}  // namespace firn::figures
