#pragma once

#include "model/parameters/parameters.hpp"

// Every parameter and column, with what the tests and the solver add to their declarations.
namespace firn::model {

std::span<const Parameter> parameters();
std::span<const Column> parameter_columns();
/// Throws as parameter_index does.
const Parameter& find_parameter(std::string_view name);
/// Null unless there is such a parameter, and it names a file.
const Parameter* file_parameter(std::string_view name);
std::string default_text(const Parameter& parameter);

/// What a run's row says about where it belongs: study, run, point, realization and state.
std::span<const Column> key_columns();
/// Keys, parameters and results, in that order.
const std::vector<Column>& all_columns();
/// The same, with each edition's columns after the earlier ones, so that a released column never moves in an
/// output.
std::vector<Column> columns_by_edition();
/// One of all_columns. Throws as column_index does.
const Column& find_column(std::string_view name);

/// Such as "size = 100 mm, alpha = 0.5".
std::string point_label(const std::vector<std::string>& axes, const Record& point);

}  // namespace firn::model
