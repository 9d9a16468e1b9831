#pragma once

#include <string>
#include <vector>

#include "firn/v1/analysis.pb.h"
#include "server/answers/observations.hpp"

// The shapes of a prediction's bars and parts, from study files or stored runs. Bad input throws
// std::invalid_argument.
namespace firn::server {

/// One point of a study file.
struct Drawn {
  std::string label;  // the file's name, and what tells its points apart
  inference::Group axes;
  Record drawing;  // see model::drawing_of
};

/// Each different drawing of the file's points.
std::vector<Drawn> drawings_in(const v1::Drawing& file);

struct BarKind {
  Drawn drawn;
  std::vector<std::size_t> rows;
};

/// What `kinds_of_bars` can use, if the source has it.
std::vector<std::string> columns_of_bars(const v1::DataSource& source);

/// Sorts the rows by their bars. Without files, those are the runs' own.
std::vector<BarKind> kinds_of_bars(storage::Store& store, const v1::PredictRequest& request,
                                   Observations& rows);

}  // namespace firn::server
