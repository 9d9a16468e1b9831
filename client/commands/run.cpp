#include <iostream>

#include "client/commands/commands.hpp"
#include "client/follow.hpp"
#include "client/precision.hpp"
#include "client/submission.hpp"
#include "common/error.hpp"
#include "common/rpc/study_fit.hpp"

namespace firn::client {
namespace {

struct RunArguments {
  StudyArguments study;
  LocalMeans means;
};

// Its text was checked with the study, so a refusal is about the runs.
template <class Request>
void print_answer(Api& api, v1::Answer (Api::*ask)(const Request&), Request request, const v1::Study& study,
                  const std::string& what) {
  request.mutable_data()->add_studies(study.name());
  std::cout << "\n";
  try {
    print((api.*ask)(request), Format::table);
  } catch (const std::invalid_argument& error) {
    say("no " + what + ": " + error.what(), Format::table);
  }
}

void print_answers(Api& api, const v1::Study& study) {
  if (study.aim().has_tail() && study.predictions().empty()) {
    v1::PredictRequest request;
    request.add_quantiles(api.status(study.name()).studies(0).tail());
    print_answer(api, &Api::predict, request, study, "prediction");
  }
  for (const v1::StudyFit& fit : study.fits())
    print_answer(api, &Api::fit, rpc::request_for(fit), study, fit.law() + " fit");
  for (const v1::StudyPrediction& own : study.predictions())
    print_answer(api, &Api::predict, own.request(), study, "prediction");
  for (const v1::StudyCalibration& own : study.calibrations())
    print_answer(api, &Api::calibrate, own.request(), study, "calibration");
}

void print_precision(Api& api, const std::string& study, Format format) {
  const v1::StatusReply reply = api.status(study);
  if (const v1::Table table = precision_table(reply, format);
      format == Format::table && !table.rows().empty()) {
    std::cout << "\n";
    print(table, format);
  }
  for (const std::string& note : reply.studies(0).notes()) say("note: " + note, format);
}

int run(const Common& common, const RunArguments& arguments) {
  const v1::SubmitRequest request = arguments.study.read(common);
  check_means(common, arguments.means);
  Session session(common, Session::IfMissing::create);
  announce(session.api().submit(request), !arguments.means.gpu.empty());
  const int status = follow(session, request.study().name(), arguments.means, true);
  if (status == Interrupted::status) return status;

  v1::ResultsRequest summary;
  summary.add_studies(request.study().name());
  summary.set_summary(true);
  std::cerr << "\n";
  print_pages(session.api(), common.format(),
              [&](const auto& receive) { session.api().results(summary, receive); });
  if (request.study().has_aim() && status == 0)
    print_precision(session.api(), request.study().name(), common.format());
  if (common.format() == Format::table) print_answers(session.api(), request.study());
  return status;
}

}  // namespace

void add_run(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "run", "Submit a study, show its progress, and print its summary and fits; again to resume");
  auto& arguments = command.keep<RunArguments>();
  arguments.study.declare(command);
  arguments.means.declare(command);
  command.action([&] { return run(common, arguments); });
}

}  // namespace firn::client
