#pragma once

#include <string>
#include <vector>

#include "server/answers/observations.hpp"

// Which of the data's axes tell materials apart, and which only follow others.
namespace firn::server {

/// Those of `axes` that split the rows further than `given` and the earlier ones do.
std::vector<std::string> independent_axes(const inference::Dataset& data, std::vector<std::string> given,
                                          const std::vector<std::string>& axes);

/// What `axes_beside_size` can use, if the source has it.
inline const std::vector<std::string> size_columns{"notch_ratio"};

/// The axes without the size `x`, and without those that merely grow with it in similar specimens.
std::vector<std::string> axes_beside_size(const Observations& observations, const std::string& x);

/// Whether a column is the same multiple of `x` in all these rows.
bool is_in_proportion(const inference::Dataset& data, const std::string& column, const std::string& x,
                      const std::vector<std::size_t>& rows);

}  // namespace firn::server
