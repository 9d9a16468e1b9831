#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "common/format.hpp"
#include "common/value.hpp"
#include "firn/v1/run.pb.h"

// Between Firn's own types and protobuf's.
namespace firn::rpc {

/// Pages stay well under the 4 MiB that a gRPC message may have.
inline constexpr std::size_t page_bytes = 1 << 20;

using ValueMap = google::protobuf::Map<std::string, v1::Value>;
using TraceMap = google::protobuf::Map<std::string, v1::Trace>;
using Pieces = google::protobuf::RepeatedPtrField<std::string>;

Value from_wire(const v1::Value& value);
v1::Value to_wire(const Value& value);
Record from_wire(const ValueMap& values);
void to_wire(const Record& record, ValueMap* values);

Traces from_wire(const TraceMap& traces);
void to_wire(const Traces& traces, TraceMap* wire);

/// By the names of the curve's fields, without the empty ones.
Traces from_wire(const v1::Curve& curve);
/// Throws std::logic_error for a name that is no field.
v1::Curve to_wire(const Traces& traces);

/// Adds a plain column for each name.
void add_columns(v1::Table& table, std::initializer_list<std::string_view> names);
void add_row(v1::Table& table, std::span<const Value> cells);
inline void add_row(v1::Table& table, std::initializer_list<Value> cells) {
  add_row(table, std::span(cells.begin(), cells.size()));
}

/// Each calls `send` with pages that merge into the whole.
void in_pages(const v1::Array& array, const std::function<void(const v1::Array&)>& send);
void in_pages(const v1::Table& table, const std::function<void(const v1::Table&)>& send);
void in_pages(std::string_view bytes, const std::function<void(std::string)>& send);
std::string joined(const Pieces& pieces);

/// The unit that suits the numbers of a column, or of the one whose spread it is.
Unit unit_for(const v1::Table& table, int column);

}  // namespace firn::rpc
