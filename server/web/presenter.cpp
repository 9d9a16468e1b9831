#include "server/web/presenter.hpp"

#include <fmt/format.h>

#include <charconv>
#include <set>

#include "common/error.hpp"
#include "common/rpc/wire.hpp"
#include "formats/csv.hpp"
#include "server/figures/labels.hpp"
#include "server/figures/render.hpp"
#include "server/web/figure.hpp"
#include "storage/browse.hpp"

namespace firn::web {
namespace {

Value cell_value(const Json& cell) {
  if (cell.is_number()) return cell.get<double>();
  if (cell.is_boolean()) return cell.get<bool>();
  if (cell.is_array()) return fmt::format("{}", fmt::join(cell.get<std::vector<std::string>>(), "\n"));
  return cell.is_string() ? Value(cell.get<std::string>()) : Value();
}

// The tables of answers hold their numbers as text, with a dash for none.
Value number_in(const Value& cell) {
  const auto* text = std::get_if<std::string>(&cell);
  if (text == nullptr) return cell;
  double number = 0;
  const auto [end, error] = std::from_chars(text->data(), text->data() + text->size(), number);
  return error == std::errc() && *end == '\0' ? Value(number) : *text == "-" ? Value() : cell;
}

// Of {columns, rows}, or of a list of records.
std::string table_csv(const Json& table) {
  const bool has_columns = table.contains("columns");
  std::vector<Value> cells;
  if (has_columns) {
    for (const Json& name : table.at("columns")) cells.push_back(cell_value(name));
  } else if (!table.empty()) {
    for (const auto& field : table.at(0).items()) cells.emplace_back(field.key());
  }
  std::string lines = csv_line(cells);
  for (const Json& row : has_columns ? table.at("rows") : table) {
    cells.clear();
    for (const Json& cell : row)
      cells.push_back(has_columns ? number_in(cell_value(cell)) : cell_value(cell));
    lines += csv_line(cells);
  }
  return lines;
}

void collect_points(const Json& json, std::set<std::int64_t>& points) {
  if (const auto point = json.find("point"); point != json.end() && point->is_number())
    points.insert(point->get<std::int64_t>());
  for (const Json& part : json) {
    if (part.is_structured()) collect_points(part, points);
  }
}

Json point_keys(storage::Store& store, const std::string& name, const Json& reply) {
  std::set<std::int64_t> points;
  collect_points(reply, points);
  Json keys = Json::object();
  store.read([&](Database& db) {
    const std::optional<storage::Study> study = find_study(db, name);
    for (const std::int64_t point : points)
      keys[std::to_string(point)] = study ? point_key(db, study->id, point) : "";
  });
  return keys;
}

}  // namespace

std::string csv_line(const std::vector<Value>& cells) {
  std::vector<formats::CsvValue> fields(cells.size());
  std::ranges::transform(cells, fields.begin(), formats::csv_value);
  return formats::csv_row(fields);
}

Reply csv_reply(std::string lines) { return {"text/csv; charset=utf-8", std::move(lines)}; }

Json Presenter::figure(const figures::Figure& figure, bool with_values) {
  if (figure.panels.empty()) return {{"notes", figure.notes}};
  const std::int64_t index = figures_++;
  if (request_.integer("svg", -1) == index)
    file_ = {"image/svg+xml", sources_.core.analyses.take([&] { return render(figure, {}); })};
  if (request_.integer("numbers", -1) == index) {
    std::string lines;
    for_each_number(figure, [&](const std::vector<Value>& row) { lines += csv_line(row); });
    file_ = csv_reply(std::move(lines));
  }
  Json json = figure_json(figure, with_values);
  json.update({{"index", index}, {"notes", figure.notes}});
  return json;
}

Json Presenter::curves(const std::vector<figures::RunCurve>& runs, int pens) {
  Json json = {{"figures", Json::array()}, {"colours", Json::object()}};
  for (figures::Figure& one : test_figures(runs, pens)) {
    suit_units(one);
    json["figures"].push_back(figure(one));
  }
  for (const figures::RunCurve& run : runs)
    json["colours"][std::to_string(run.run)] = figures::hex_text(figures::pen_colour(run.pen, pens));
  return json;
}

Json Presenter::table(const v1::Table& table) const {
  const int shown = request_.wants_csv() ? table.rows_size() : 200;
  Json columns = Json::array();
  Json rows = Json::array();
  std::vector<std::string> notes(table.notes().begin(), table.notes().end());
  for (const v1::Column& column : table.columns()) columns.push_back(column.name());
  for (int i = 0; i < std::min(table.rows_size(), shown); ++i) {
    Json& cells = rows.emplace_back();
    for (const v1::Value& cell : table.rows(i).cells()) cells.push_back(value_json(rpc::from_wire(cell)));
  }
  notes.resize(std::min<std::size_t>(notes.size(), shown));
  if (table.rows_size() > shown)
    notes.push_back(
        fmt::format("these are the first {} of {} rows; the CSV has all", shown, table.rows_size()));
  return {{"title", table.title()}, {"columns", columns}, {"rows", rows}, {"notes", notes}};
}

Reply Presenter::reply(Json json) const {
  if (file_) return *file_;
  if (!request_.text("svg").empty() || !request_.text("numbers").empty())
    throw NotFound("this view has no such figure any more; load the page again");
  if (!request_.wants_csv()) {
    if (!request_.text("study").empty())
      json["point_keys"] = point_keys(sources_.core.store, request_.text("study"), json);
    return json_reply(json);
  }
  try {
    return csv_reply(table_csv(json.at(Json::json_pointer(request_.text("csv")))));
  } catch (const Json::exception&) {
    throw NotFound("this view has no such table any more; load the page again");
  }
}

}  // namespace firn::web
