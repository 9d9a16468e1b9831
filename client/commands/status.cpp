#include <fmt/format.h>

#include "client/commands/commands.hpp"
#include "client/precision.hpp"
#include "client/progress.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"

namespace firn::client {
namespace {

v1::Table status_table(const v1::StatusReply& reply, Format format) {
  const bool for_people = format == Format::table;
  v1::Table table;
  rpc::add_columns(table, {"name", "owner", "priority", "state", "runs", "done", "running", "queued",
                           "failed", "cancelled", for_people ? "time left" : "seconds_left", "submitted_at",
                           "notes", "aim", "precision", "tail", "level"});
  for (const int column : {15, 16})
    table.mutable_columns(column)->set_detail(
        std::ranges::none_of(reply.studies(), &v1::StudyStatus::has_tail));
  for (const int detail : {11, 12}) table.mutable_columns(detail)->set_detail(true);
  for (const int column : {13, 14})
    table.mutable_columns(column)->set_detail(
        std::ranges::none_of(reply.studies(), &v1::StudyStatus::has_aim));
  for (const v1::StudyStatus& study : reply.studies()) {
    std::vector<Value> row{study.name(), study.owner(), static_cast<double>(study.priority()), study.state()};
    for (const std::int64_t count :
         {study.runs(), study.done(), study.running(), study.queued(), study.failed(), study.cancelled()}) {
      row.emplace_back(static_cast<double>(count));
    }
    const Value left = for_people ? Value(duration_text(study.seconds_left())) : Value(study.seconds_left());
    row.insert(row.end(), {study.has_seconds_left() ? left : Value(), study.submitted_at(),
                           fmt::format("{}", fmt::join(study.notes(), "\n")),
                           precision_cell(study.has_aim(), study.aim(), format),
                           precision_cell(study.has_precision(), study.precision(), format),
                           !study.has_tail() ? Value()
                           : for_people      ? Value(probability_text(study.tail()))
                                             : study.tail(),
                           study.has_level() ? static_cast<double>(study.level()) : Value()});
    rpc::add_row(table, row);
    for (int i = 0; for_people && i < study.notes_size(); ++i)
      table.add_notes(study.name() + ": " + study.notes(i));
  }
  table.mutable_notes()->MergeFrom(reply.notes());
  return table;
}

}  // namespace

void add_status(Command firn, const Common& common) {
  Command command = firn.subcommand("status", "Show where one study, or every study, stands");
  auto& name = command.keep<std::string>();
  command.option("study", &name, "The study's name [all]").value_name("NAME");
  auto& points = command.keep<bool>();
  command.flag("--points", &points, "Give only each point's precision, or the levels of its tail");
  command.action([&] {
    if (points && name.empty()) throw std::invalid_argument("--points needs the name of a study");
    const auto if_missing = name.empty() ? Session::IfMissing::use_scratch : Session::IfMissing::refuse;
    const v1::StatusReply reply = Session(common, if_missing).api().status(name);
    const v1::Table precision = precision_table(reply, common.format());
    if (points) {
      if (precision.rows().empty())
        throw std::invalid_argument(
            "this study has no aim; give it one such as realizations = { until = \"2 %\" }, and disorder");
      print(precision, common.format());
      return 0;
    }
    v1::Table table = status_table(reply, common.format());
    if (reply.studies().empty()) table.add_notes("there are no studies here yet; 'firn init' starts one");
    print(table, common.format());
    if (common.format() != Format::table) return 0;
    if (!precision.rows().empty()) {
      say("", Format::table);
      print(precision, Format::table);
    }
    for (const v1::StudyStatus& study : reply.studies()) {
      for (const v1::RunningRun& run : study.active()) {
        say(fmt::format("run {} ({}) on {}: {}", run.run(), run.label(), run.worker(),
                        activity_text(run.progress())),
            Format::table);
      }
    }
    return 0;
  });
}

}  // namespace firn::client
