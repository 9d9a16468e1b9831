#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/parameters/columns.hpp"
#include "server/inference/dataset.hpp"

// Where a prediction is asked for. Each text is such as "size = 1 m, alpha = 0.5". Bad input throws
// std::invalid_argument.
namespace firn::server {

/// The columns that the texts name, once each.
std::vector<std::string> columns_in_places(const std::vector<std::string>& texts);

/// Texts that name the same columns are alternatives, and those that name others are combined with them.
std::vector<inference::Group> parse_places(const std::vector<std::string>& texts,
                                           std::span<const model::Column> columns);

}  // namespace firn::server
