#include <iostream>

#include "client/commands/commands.hpp"
#include "client/follow.hpp"
#include "client/submission.hpp"
#include "common/error.hpp"

namespace firn::client {
namespace {

struct RunArguments {
  StudyArguments study;
  int threads = 0;
};

void print_fits(Api& api, const v1::Study& study) {
  for (const v1::StudyFit& fit : study.fits()) {
    v1::FitRequest request;
    request.mutable_data()->add_studies(study.name());
    *request.mutable_data()->mutable_where() = fit.where();
    *request.mutable_models() = fit.models();
    request.set_law(fit.law());
    request.set_errors(fit.errors());
    std::cout << "\n";
    try {
      print(api.fit(request), Format::table);
    } catch (const std::invalid_argument& error) {
      // Its text was checked with the study, so the runs are what cannot be fitted.
      say("no " + fit.law() + " fit: " + error.what(), Format::table);
    }
  }
}

int run(const Common& common, const RunArguments& arguments) {
  const v1::SubmitRequest request = arguments.study.read(common);
  Session session(common, Session::IfMissing::create);
  announce(session.api().submit(request));
  const int status = follow(session, request.study().name(), arguments.threads, true);
  if (status == Interrupted::status) return status;

  v1::ResultsRequest summary;
  summary.add_studies(request.study().name());
  summary.set_summary(true);
  std::cerr << "\n";
  print_pages(session.api(), common.format(),
              [&](const auto& receive) { session.api().results(summary, receive); });
  if (common.format() == Format::table) print_fits(session.api(), request.study());
  return status;
}

}  // namespace

void add_run(Command firn, const Common& common) {
  Command command = firn.subcommand(
      "run", "Submit a study, show its progress, and print its summary and fits; again to resume");
  auto& arguments = command.keep<RunArguments>();
  arguments.study.declare(command);
  declare_threads(command, &arguments.threads);
  command.action([&] { return run(common, arguments); });
}

}  // namespace firn::client
