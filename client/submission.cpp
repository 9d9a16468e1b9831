#include "client/submission.hpp"

#include "client/study_file.hpp"
#include "common/error.hpp"

namespace firn::client {

v1::SubmitRequest read_whole_study(const Common& common, const std::string& file) {
  StudyErrors errors;
  v1::SubmitRequest request = read_study(file, common.read_options(), errors);
  if (errors.empty()) return request;
  try {
    Session(common, Session::IfMissing::use_scratch).api().check(request);
  } catch (const std::invalid_argument& error) {
    errors.add_those_of_server(error.what());
  } catch (const Unavailable&) {
    // The file's own errors come first.
  }
  errors.throw_any();
  return request;
}

void StudyArguments::declare(Command& command) {
  command.option("study", &file, "A study file").value_name("STUDY.toml").required();
  command.option("--priority", &priority, "Higher goes first among your studies [the file's, or 0]")
      .between(-1e6, 1e6);
}

v1::SubmitRequest StudyArguments::read(const Common& common) const {
  v1::SubmitRequest request = read_whole_study(common, file);
  if (priority != no_priority) request.mutable_study()->set_priority(priority);
  if (common.store_is_new()) Session(common, Session::IfMissing::use_scratch).api().check(request);
  return request;
}

}  // namespace firn::client
