#include "client/precision.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/units.hpp"

namespace firn::client {

Value precision_cell(bool known, double precision, Format format) {
  return !known ? Value() : format == Format::table ? Value(precision_text(precision)) : Value(precision);
}

namespace {

v1::Table level_table(const v1::StudyStatus& study, Format format) {
  const bool for_people = format == Format::table;
  v1::Table table;
  table.set_title("The levels of the tail, each with the strength that ends it");
  rpc::add_columns(table, {"point", "at", "level", "runs", "done", "probability", "strength", "acceptance"});
  const double largest = std::ranges::max(study.levels(), {}, &v1::TailLevel::strength).strength();
  const model::UnitNames units = names_of(model::dimension::stress, largest);
  v1::Column& strength = *table.mutable_columns(6);
  strength.set_si_unit(units.si);
  strength.set_handy_unit(units.handy);
  strength.set_handy_scale(units.handy_scale);
  for (const v1::TailLevel& level : study.levels()) {
    const Value acceptance =
        for_people ? Value(fmt::format("{:.0f} %", 100 * level.acceptance())) : level.acceptance();
    rpc::add_row(
        table,
        {static_cast<double>(level.point()), level.label(), static_cast<double>(level.level()),
         static_cast<double>(level.runs()), static_cast<double>(level.done()),
         for_people ? Value(probability_text(level.probability())) : level.probability(),
         level.has_strength() ? level.strength() : Value(), level.has_acceptance() ? acceptance : Value()});
  }
  return table;
}

}  // namespace

v1::Table precision_table(const v1::StatusReply& reply, Format format) {
  if (reply.studies_size() == 1 && !reply.studies(0).levels().empty())
    return level_table(reply.studies(0), format);
  v1::Table table;
  rpc::add_columns(table, {"point", "at", "realizations", "done", "precision", "state"});
  for (const v1::StudyStatus& study : reply.studies()) {
    table.set_title("The precision of each mean strength; the aim is " + precision_text(study.aim()));
    for (const v1::PointPrecision& point : study.points()) {
      rpc::add_row(table, {static_cast<double>(point.point()), point.label(),
                           static_cast<double>(point.realizations()), static_cast<double>(point.done()),
                           precision_cell(point.has_precision(), point.precision(), format), point.state()});
    }
  }
  return table;
}

}  // namespace firn::client
