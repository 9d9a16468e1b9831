#pragma once

#include <string_view>

#include "common/value.hpp"

// A run that came from an archive of scalars has its results, but no curve and no damage maps.
namespace firn::model {

/// The result that marks such a run.
inline constexpr const char* scalars_only = "scalars_only";

inline bool has_only_scalars(const Record& summary) { return summary[scalars_only] == Value(true); }

/// What a user who wants such a run's curve or maps is told.
inline constexpr std::string_view scalars_only_mend =
    "an archive of scalars has no curves or damage maps; 'firn replay RUN' computes a run again, and "
    "importing a full archive of the study adds them";

}  // namespace firn::model
