#pragma once

#include "firn/v1/run.pb.h"
#include "model/parameters/columns.hpp"
#include "storage/arrays.hpp"
#include "storage/runs.hpp"

// Between the store's types and protobuf's.
namespace firn::server {

v1::Array to_wire(const storage::Array& array);
v1::RunSpec to_wire(const storage::RunSpec& spec);
/// Without the maps, which need pages of their own.
v1::RunResult to_wire(const storage::RunResult& result);
storage::RunResult from_wire(const v1::RunResult& result);

/// What makes a result unfit to store, such as "the curve is not finite"; empty if nothing does. An impact
/// is known by its curve, or else by `is_impact`.
std::string flaw_in(const storage::RunResult& result, bool is_impact = false);

/// As v1::Column has it.
const char* kind_name(model::Column::Kind kind);

/// Adds a column of numbers with the units of `dimension`.
v1::Column& add_column(v1::Table& table, const std::string& name, const model::Dimension& dimension = {});
v1::Column& add_column(v1::Table& table, const model::Column& column);

}  // namespace firn::server
