#pragma once

#include <string_view>
#include <vector>

#include "formats/cell.hpp"

// Internal: rows of means, deviations and the like, which would pass for specimens.
namespace firn::formats {

/// Removes the rows whose numbers summarise the others, with a note. Refuses a row that is labelled as such a
/// one when its numbers do not bear that out. The numbers must have their values.
void drop_summary_rows(std::vector<Row>& rows, std::string_view name, const ReadOptions& options);

}  // namespace firn::formats
