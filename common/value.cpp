#include "common/value.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>
#include <stdexcept>

namespace firn {
namespace {

template <class T>
const T& expect(const Value& value, std::string_view name) {
  if (const T* typed = std::get_if<T>(&value)) return *typed;
  throw std::logic_error("the value '" + std::string(name) + "' is missing or of another type");
}

std::string quote(const std::string& text) {
  const auto plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  if (std::all_of(text.begin(), text.end(), plain)) return '"' + text + '"';
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

const Value& Record::operator[](std::string_view name) const {
  static const Value missing;
  const auto found = values_.find(name);
  return found == values_.end() ? missing : found->second;
}

double Record::number(std::string_view name) const { return expect<double>((*this)[name], name); }

const std::string& Record::text(std::string_view name) const {
  return expect<std::string>((*this)[name], name);
}

bool Record::is(std::string_view name, std::string_view text) const {
  const auto* value = std::get_if<std::string>(&(*this)[name]);
  return value != nullptr && *value == text;
}

void Record::set(std::string_view name, Value value) {
  if (is_missing(value)) {
    values_.erase(std::string(name));
  } else {
    values_.insert_or_assign(std::string(name), std::move(value));
  }
}

std::string number_text(double number) {
  char buffer[32];
  const bool whole = std::abs(number) <= 0x1p53 && number == std::floor(number);
  return {buffer, whole ? std::to_chars(buffer, std::end(buffer), static_cast<std::int64_t>(number)).ptr
                        : std::to_chars(buffer, std::end(buffer), number, std::chars_format::general).ptr};
}

std::string to_text(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return number_text(*number);
  if (const auto* flag = std::get_if<bool>(&value)) return *flag ? "true" : "false";
  return is_missing(value) ? "" : std::get<std::string>(value);
}

std::string to_json(const Value& value) {
  if (const auto* text = std::get_if<std::string>(&value)) return quote(*text);
  const auto* number = std::get_if<double>(&value);
  return is_missing(value) || (number != nullptr && !std::isfinite(*number)) ? "null" : to_text(value);
}

std::string to_json(const Record& record) {
  std::string json = "{";
  for (const auto& [name, value] : record) {
    if (json.size() > 1) json += ',';
    json.append(quote(name)).append(":").append(to_json(value));
  }
  return json += '}';
}

Record record_from_json(std::string_view json) {
  Record record;
  const auto object = nlohmann::json::parse(json);
  for (const auto& [name, value] : object.items()) {
    if (value.is_number()) record.set(name, value.get<double>());
    if (value.is_boolean()) record.set(name, value.get<bool>());
    if (value.is_string()) record.set(name, value.get<std::string>());
  }
  return record;
}

}  // namespace firn
