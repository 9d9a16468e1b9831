#include "client/api.hpp"

#include "client/waiting.hpp"
#include "common/bytes.hpp"
#include "common/rpc/channel.hpp"
#include "common/rpc/wire.hpp"
#include "firn/v1/admin.grpc.pb.h"
#include "firn/v1/analysis.grpc.pb.h"
#include "firn/v1/documents.grpc.pb.h"
#include "firn/v1/studies.grpc.pb.h"

namespace firn::client {
namespace {

using Admin = v1::Admin::Stub;
using Analysis = v1::Analysis::Stub;
using Documents = v1::Documents::Stub;
using Studies = v1::Studies::Stub;

template <class Message>
Message named(const std::string& name) {
  Message message;
  message.set_name(name);
  return message;
}

void study_pages(const v1::SubmitRequest& request, const Api::Receive<v1::SubmitRequest>& send) {
  v1::SubmitRequest page;
  *page.mutable_study() = request.study();
  page.set_with_trials(request.with_trials());
  if (page.ByteSizeLong() > 4 * rpc::page_bytes - 1000) {
    throw std::invalid_argument(
        "the study is over 4 MiB without its maps; write long lists as ranges, or split it");
  }
  send(page);
  for (const v1::FilePage& file : request.files()) {
    rpc::in_pages(file.array(), [&](const v1::Array& part) {
      page.Clear();
      v1::FilePage& added = *page.add_files();
      added.set_path(file.path());
      *added.mutable_array() = part;
      send(page);
    });
  }
}

// For any request with a DataSource.
template <class Request>
auto data_pages(const Request& request) {
  return [&request](const auto& send) {
    Request page = request;
    if (!request.data().has_measurements()) return send(page);
    page.mutable_data()->mutable_measurements()->clear_table();
    page.mutable_data()->mutable_measurements()->clear_lines();
    send(page);
    const v1::Measurements& all = request.data().measurements();
    auto line = all.lines().begin();
    rpc::in_pages(all.table(), [&](const v1::Table& part) {
      page.Clear();
      v1::Measurements& some = *page.mutable_data()->mutable_measurements();
      *some.mutable_table() = part;
      some.mutable_lines()->Add(line, line + part.rows_size());
      line += part.rows_size();
      send(page);
    });
  };
}

}  // namespace

struct Api::Parts {
  explicit Parts(const rpc::Endpoint& endpoint) : channel(endpoint) {
    channel.prepare_calls([this](const std::shared_ptr<grpc::ClientContext>& call) {
      const auto calls = open_calls.lock();
      std::erase_if(*calls, [](const auto& earlier) { return earlier.expired(); });
      if (calls->empty()) call->AddMetadata(rpc::call_name_key, call_name);
      calls->push_back(call);
    });
  }

  rpc::Channel channel;
  std::unique_ptr<Admin> admin = v1::Admin::NewStub(channel.grpc());
  std::unique_ptr<Analysis> analysis = v1::Analysis::NewStub(channel.grpc());
  std::unique_ptr<Documents> documents = v1::Documents::NewStub(channel.grpc());
  std::unique_ptr<Studies> studies = v1::Studies::NewStub(channel.grpc());
  const std::string call_name = random_hex(8);
  Guarded<std::vector<std::weak_ptr<grpc::ClientContext>>> open_calls;

  // Empty from a server that is older, or too busy to say.
  Headway headway() const {
    const auto call = channel.context();
    call->set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(1));
    v1::CallProgress progress;
    admin->Progress(call.get(), named<v1::CallName>(call_name), &progress);
    return {progress.what(), progress.done(), progress.total()};
  }

  void cancel_calls() {
    const auto calls = open_calls.lock();
    for (const auto& open : *calls) {
      if (const auto call = open.lock()) call->TryCancel();
    }
  }

  // Makes a call that may take long, so it shows its progress and Ctrl-C cancels it.
  template <class Call>
  auto attend(const char* what, Call call) {
    try {
      const Waiting waiting(
          what, [this] { return headway(); }, [this] { cancel_calls(); });
      return call();
    } catch (const std::exception&) {
      Waiting::throw_if_interrupted();
      throw;
    }
  }

  // Even a brief call waits if the server is busy or frozen.
  template <class Stub, class Method, class Request, class Reply>
  Reply ask(Stub& stub, Method method, const Request& request, const Reply& blank) {
    return attend("waiting for the server", [&] { return channel.call(stub, method, request, blank); });
  }

  template <class Method>
  std::int64_t change(Method method, const std::string& study) {
    return ask(*studies, method, named<v1::StudyName>(study), v1::Changed()).runs();
  }
};

Api::Api(const rpc::Endpoint& endpoint) : parts_(std::make_unique<Parts>(endpoint)) {}
Api::~Api() = default;

v1::Plan Api::check(const v1::SubmitRequest& request) {
  return parts_->attend("checking the study", [&] {
    return parts_->channel.upload<v1::Plan>(*parts_->studies, &Studies::Check,
                                            [&](const auto& send) { study_pages(request, send); });
  });
}

v1::Plan Api::submit(const v1::SubmitRequest& request) {
  return parts_->attend("queueing the study", [&] {
    return parts_->channel.upload<v1::Plan>(*parts_->studies, &Studies::Submit,
                                            [&](const auto& send) { study_pages(request, send); });
  });
}

v1::Resolved Api::resolve(const v1::ResolveRequest& request) {
  return parts_->attend("checking the study", [&] {
    return parts_->channel.upload<v1::Resolved>(*parts_->studies, &Studies::Resolve, [&](const auto& send) {
      v1::ResolveRequest page;
      *page.mutable_where() = request.where();
      page.set_realization(request.realization());
      study_pages(request.study(), [&](const v1::SubmitRequest& part) {
        *page.mutable_study() = part;
        send(page);
        page.Clear();
      });
    });
  });
}

v1::StatusReply Api::status(const std::string& study) {
  return parts_->ask(*parts_->studies, &Studies::Status, named<v1::StudyName>(study), v1::StatusReply());
}

void Api::watch(const std::string& study, const Receive<v1::StudyStatus>& receive) {
  parts_->channel.download<v1::StudyStatus>(*parts_->studies, &Studies::Watch, named<v1::StudyName>(study),
                                            receive);
}

std::int64_t Api::cancel(const std::string& study) { return parts_->change(&Studies::Cancel, study); }
std::int64_t Api::retry(const std::string& study) { return parts_->change(&Studies::Retry, study); }
std::int64_t Api::remove(const std::string& study) { return parts_->change(&Studies::Delete, study); }

void Api::attend(const char* what, const std::function<void()>& calls) { parts_->attend(what, calls); }

void Api::results(const v1::ResultsRequest& request, const Receive<v1::Table>& receive) {
  parts_->channel.download<v1::Table>(*parts_->studies, &Studies::Results, request, receive);
}

v1::Study Api::study(const std::string& name) {
  return parts_->ask(*parts_->studies, &Studies::GetStudy, named<v1::StudyName>(name), v1::Study());
}

v1::StoredRun Api::run(std::int64_t id, bool with_maps) {
  v1::RunRequest request;
  request.set_run(id);
  request.set_with_maps(with_maps);
  return parts_->channel.download<v1::StoredRun>(*parts_->studies, &Studies::GetRun, request);
}

v1::Array Api::array(const std::string& digest) {
  v1::ArrayName request;
  request.set_digest(digest);
  return parts_->channel.download<v1::Array>(*parts_->studies, &Studies::GetArray, request);
}

v1::Table Api::describe() {
  return parts_->ask(*parts_->studies, &Studies::Describe, v1::Empty(), v1::Table());
}

v1::Answer Api::fit(const v1::FitRequest& request) {
  return parts_->attend("fitting", [&] {
    return parts_->channel.upload<v1::Answer>(*parts_->analysis, &Analysis::Fit, data_pages(request));
  });
}

v1::Answer Api::predict(const v1::PredictRequest& request) {
  return parts_->attend("predicting", [&] {
    return parts_->channel.upload<v1::Answer>(*parts_->analysis, &Analysis::Predict, data_pages(request));
  });
}

v1::Answer Api::calibrate(const v1::CalibrateRequest& request) {
  return parts_->attend("calibrating", [&] {
    return parts_->channel.upload<v1::Answer>(*parts_->analysis, &Analysis::Calibrate, data_pages(request));
  });
}

v1::Answer Api::trend(const v1::TrendRequest& request) {
  return parts_->attend("testing the trend", [&] {
    return parts_->channel.upload<v1::Answer>(*parts_->analysis, &Analysis::Trend, data_pages(request));
  });
}

v1::Answer Api::estimate_field(const v1::EstimateRequest& request) {
  return parts_->attend("estimating the field", [&] {
    return parts_->channel.upload<v1::Answer>(*parts_->analysis, &Analysis::EstimateField,
                                              [&](const auto& send) {
                                                rpc::in_pages(request.map(), [&](const v1::Array& part) {
                                                  v1::EstimateRequest page;
                                                  page.set_pixel_size(request.pixel_size());
                                                  *page.mutable_map() = part;
                                                  send(page);
                                                });
                                              });
  });
}

void Api::query(const std::string& sql, const Receive<v1::Table>& receive) {
  v1::QueryRequest request;
  request.set_sql(sql);
  parts_->channel.download<v1::Table>(*parts_->analysis, &Analysis::Query, request, receive);
}

void Api::plot(const v1::PlotRequest& request, const Receive<v1::Document>& receive) {
  parts_->attend("drawing the figure", [&] {
    const auto call = parts_->channel.context();
    const auto stream = parts_->documents->Plot(call.get());
    if (request.has_study()) {
      v1::PlotRequest page = request;
      study_pages(request.study(), [&](const v1::SubmitRequest& part) {
        *page.mutable_study() = part;
        stream->Write(page);
        page.Clear();
      });
    } else {
      data_pages(request)([&](const v1::PlotRequest& page) { stream->Write(page); });
    }
    stream->WritesDone();
    try {
      for (v1::Document page; stream->Read(&page);) receive(page);
    } catch (...) {
      call->TryCancel();
      stream->Finish();
      throw;
    }
    parts_->channel.check(stream->Finish());
  });
}

v1::Document Api::report(const std::string& study) {
  return parts_->attend("writing the report", [&] {
    return parts_->channel.download<v1::Document>(*parts_->documents, &Documents::Report,
                                                  named<v1::StudyName>(study));
  });
}

void Api::export_study(const v1::ExportRequest& request, const Receive<v1::StudyPage>& receive) {
  parts_->attend("exporting", [&] {
    parts_->channel.download<v1::StudyPage>(*parts_->documents, &Documents::Export, request, receive);
  });
}

v1::Imported Api::import_study(const std::function<void(const Receive<v1::ImportPage>&)>& produce) {
  return parts_->attend("importing", [&] {
    return parts_->channel.upload<v1::Imported>(*parts_->documents, &Documents::Import, produce);
  });
}

v1::Identity Api::who_am_i() {
  return parts_->ask(*parts_->admin, &Admin::WhoAmI, v1::Empty(), v1::Identity());
}
v1::Table Api::workers() { return parts_->ask(*parts_->admin, &Admin::Workers, v1::Empty(), v1::Table()); }
v1::Table Api::list_tokens() {
  return parts_->ask(*parts_->admin, &Admin::ListTokens, v1::Empty(), v1::Table());
}

std::string Api::create_token(const std::string& name, const std::string& role) {
  auto request = named<v1::Identity>(name);
  request.set_role(role);
  return parts_->ask(*parts_->admin, &Admin::CreateToken, request, v1::Token()).secret();
}

void Api::revoke_token(const std::string& name) {
  parts_->ask(*parts_->admin, &Admin::RevokeToken, named<v1::Identity>(name), v1::Empty());
}

void Api::backup(const Receive<v1::Chunk>& receive) {
  parts_->attend("copying the store", [&] {
    parts_->channel.download<v1::Chunk>(*parts_->admin, &Admin::Backup, v1::Empty(), receive);
  });
}

}  // namespace firn::client
