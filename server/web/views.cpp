#include "server/web/views.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/bytes.hpp"
#include "common/laws/law.hpp"
#include "storage/browse.hpp"

namespace firn::web {

Reply json_reply(const Json& json) {
  return {"application/json", json.dump(-1, ' ', false, Json::error_handler_t::replace)};
}

Json value_json(const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) return *number;
  if (const auto* flag = std::get_if<bool>(&value)) return *flag;
  return is_missing(value) ? Json() : Json(to_text(value));
}

Json record_json(const Record& record) {
  Json json = Json::object();
  for (const auto& [name, value] : record) json[name] = value_json(value);
  return json;
}

Json page_json(const Page& page) {
  return {{"number", page.number}, {"pages", page.pages}, {"total", page.total}};
}

Json progress_json(const v1::RunProgress& progress) {
  return {{"phase", progress.phase()},
          {"steps", progress.steps()},
          {"stress", progress.stress()},
          {"broken_bonds", progress.broken_bonds()},
          {"softened_bonds", progress.softened_bonds()},
          {"seconds", progress.seconds()}};
}

std::vector<std::string> conditions_of(const Request& request) {
  const std::string where = request.text("where");
  return where.empty() ? std::vector<std::string>() : std::vector{where};
}

Sorting::Sorting(const Request& request, const std::string& usual) : column(request.text("sort", usual)) {
  descending = column.starts_with('-');
  if (descending) column.erase(0, 1);
}

bool Sorting::operator()(const Value& a, const Value& b) const {
  if (is_missing(a) || is_missing(b)) return !is_missing(a);
  return descending ? b < a : a < b;
}

StudyState::StudyState(Sources& sources, const Request& request) {
  sources.core.store.read([&](Database& db) {
    study = require_study(db, request.text("study"));
    const std::string bytes = study_definition(db, study.id);
    definition.ParseFromString(bytes);
    identity = fmt::format("{}-{:.16}-{}", study.id, digest(bytes), membership_checksum(db, study.id));
  });
  version = {fmt::format("{}-{}-{}-{}", identity, study.done, study.failed, study.cancelled),
             study.queued + study.running == 0};
}

std::vector<v1::StudyFit> offered_fits(const StudyState& state) {
  std::vector<v1::StudyFit> fits(state.definition.fits().begin(), state.definition.fits().end());
  const auto sweeps = [&](const std::string& axis) { return std::ranges::count(state.study.axes, axis) > 0; };
  const auto offer = [&](const std::string& law, bool geometry) {
    if (std::ranges::any_of(
            fits, [&](const v1::StudyFit& own) { return own.law() == law && own.geometry() == geometry; }))
      return;
    fits.emplace_back().set_law(law);
    fits.back().set_geometry(geometry);
  };
  for (const inference::Law& law : inference::laws()) {
    if (law.x.empty() || sweeps(law.x) || (law.is_of_size() && (sweeps("height") || sweeps("diameter"))))
      offer(law.name, false);
  }
  if (sweeps("notch_half_length") || sweeps("notch_depth")) offer("irwin", true);
  return fits;
}

}  // namespace firn::web
