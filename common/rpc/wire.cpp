#include "common/rpc/wire.hpp"

#include <google/protobuf/reflection.h>

#include <algorithm>
#include <stdexcept>

namespace firn::rpc {

Value from_wire(const v1::Value& value) {
  if (value.has_number()) return value.number();
  if (value.has_text()) return value.text();
  if (value.has_flag()) return value.flag();
  return {};
}

v1::Value to_wire(const Value& value) {
  v1::Value wire;
  if (const auto* number = std::get_if<double>(&value)) wire.set_number(*number);
  if (const auto* text = std::get_if<std::string>(&value)) wire.set_text(*text);
  if (const auto* flag = std::get_if<bool>(&value)) wire.set_flag(*flag);
  return wire;
}

Record from_wire(const ValueMap& values) {
  Record record;
  for (const auto& [name, value] : values) record.set(name, from_wire(value));
  return record;
}

void to_wire(const Record& record, ValueMap* values) {
  for (const auto& [name, value] : record) (*values)[name] = to_wire(value);
}

Traces from_wire(const TraceMap& traces) {
  Traces all;
  for (const auto& [name, trace] : traces) all[name].assign(trace.values().begin(), trace.values().end());
  return all;
}

void to_wire(const Traces& traces, TraceMap* wire) {
  for (const auto& [name, values] : traces) (*wire)[name].mutable_values()->Add(values.begin(), values.end());
}

Traces from_wire(const v1::Curve& curve) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  v1::Curve::GetReflection()->ListFields(curve, &fields);
  Traces traces = from_wire(curve.more());
  for (const auto* field : fields) {
    if (field->is_map()) continue;
    const auto values = v1::Curve::GetReflection()->GetRepeatedFieldRef<double>(curve, field);
    std::vector<double>& trace = traces[field->name()];
    trace.reserve(values.size());
    for (int i = 0; i < values.size(); ++i) trace.push_back(values.Get(i));
  }
  return traces;
}

v1::Curve to_wire(const Traces& traces) {
  v1::Curve curve;
  for (const auto& [name, values] : traces) {
    const auto* field = v1::Curve::descriptor()->FindFieldByName(name);
    if (field == nullptr || field->is_map()) {
      (*curve.mutable_more())[name].mutable_values()->Add(values.begin(), values.end());
    } else {
      v1::Curve::GetReflection()->GetMutableRepeatedFieldRef<double>(&curve, field).CopyFrom(values);
    }
  }
  return curve;
}

void add_columns(v1::Table& table, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names) table.add_columns()->set_name(std::string(name));
}

void add_row(v1::Table& table, std::span<const Value> cells) {
  v1::Row& row = *table.add_rows();
  for (const Value& cell : cells) *row.add_cells() = to_wire(cell);
}

void in_pages(const v1::Array& array, const std::function<void(const v1::Array&)>& send) {
  constexpr int page_values = page_bytes / sizeof(float);
  v1::Array page;
  *page.mutable_shape() = array.shape();
  for (int at = 0; at == 0 || at < array.values_size(); at += page_values) {
    const auto first = array.values().begin() + at;
    page.mutable_values()->Add(first, first + std::min(page_values, array.values_size() - at));
    send(page);
    page.Clear();
  }
}

void in_pages(const v1::Table& table, const std::function<void(const v1::Table&)>& send) {
  v1::Table page;
  page.set_title(table.title());
  *page.mutable_columns() = table.columns();
  *page.mutable_notes() = table.notes();
  std::size_t size = 0;
  for (const v1::Row& row : table.rows()) {
    *page.add_rows() = row;
    size += row.ByteSizeLong() + 4;
    if (size < page_bytes) continue;
    send(page);
    page.Clear();
    size = 0;
  }
  send(page);
}

void in_pages(std::string_view bytes, const std::function<void(std::string)>& send) {
  for (std::size_t at = 0; at < bytes.size(); at += page_bytes)
    send(std::string(bytes.substr(at, page_bytes)));
}

std::string joined(const Pieces& pieces) {
  std::string whole;
  for (const std::string& piece : pieces) whole += piece;
  return whole;
}

Unit unit_for(const v1::Table& table, int column) {
  const v1::Column& about = table.columns(column);
  if (about.spread() && column > 0) return unit_for(table, column - 1);
  double largest = 0;
  for (const v1::Row& row : table.rows()) largest = std::max(largest, std::abs(row.cells(column).number()));
  return suited({about.handy_unit(), about.handy_scale() > 0 ? about.handy_scale() : 1}, largest);
}

}  // namespace firn::rpc
