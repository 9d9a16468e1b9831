#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/model.hpp"

namespace firn::inference {

inline constexpr std::size_t most_default_models = 16;

/// The hypotheses worth comparing when the user names none: M1, in which all parameters depend on
/// every axis, then simpler ones. The law's x is no axis: `x` names it, or is empty for the default.
std::vector<Model> default_models(const Law& law, std::vector<std::string> axes, std::string_view x = {});

/// `axes` without those that are constant in `data` or that group its rows as another does, which
/// would give one model two names. Of such twins `horizon` stays, or else the first.
std::vector<std::string> distinct_axes(const Dataset& data, const std::vector<std::string>& axes);

}  // namespace firn::inference
