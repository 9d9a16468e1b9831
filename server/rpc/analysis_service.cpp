#include "common/rpc/wire.hpp"
#include "firn/v1/analysis.grpc.pb.h"
#include "server/answers/avalanches.hpp"
#include "server/answers/calibration.hpp"
#include "server/answers/field_estimate.hpp"
#include "server/answers/fit.hpp"
#include "server/answers/part.hpp"
#include "server/answers/trend.hpp"
#include "server/results/packing.hpp"
#include "server/results/query_units.hpp"
#include "server/results/wire.hpp"
#include "server/rpc/handler.hpp"
#include "storage/user_query.hpp"

namespace firn::server {
namespace {

using Context = grpc::ServerContext;

class AnalysisService final : public v1::Analysis::Service {
 public:
  explicit AnalysisService(Core& core) : core_(core) {}

  grpc::Status Fit(Context* context, grpc::ServerReader<v1::FitRequest>* reader, v1::Answer* reply) override {
    return answer(context, reader, reply, [&](const auto& request) {
      if (request.law() == avalanche_law) return present(fit_avalanches(core_.store, request));
      if (request.has_smallest())
        throw std::invalid_argument("--smallest is for avalanches; choose strengths with --where");
      return present(fit(core_.store, request));
    });
  }

  grpc::Status Trend(Context* context, grpc::ServerReader<v1::TrendRequest>* reader,
                     v1::Answer* reply) override {
    return answer(context, reader, reply,
                  [&](const auto& request) { return answer_trend(core_.store, request); });
  }

  grpc::Status Predict(Context* context, grpc::ServerReader<v1::PredictRequest>* reader,
                       v1::Answer* reply) override {
    return answer(context, reader, reply,
                  [&](const auto& request) { return present(predict_any(core_.store, request)); });
  }

  grpc::Status Calibrate(Context* context, grpc::ServerReader<v1::CalibrateRequest>* reader,
                         v1::Answer* reply) override {
    return answer(context, reader, reply,
                  [&](const auto& request) { return present(calibrate(core_.store, request)); });
  }

  grpc::Status EstimateField(Context* context, grpc::ServerReader<v1::EstimateRequest>* reader,
                             v1::Answer* reply) override {
    return answer(context, reader, reply, answer_field_estimate);
  }

  grpc::Status Query(Context* context, const v1::QueryRequest* request,
                     grpc::ServerWriter<v1::Table>* writer) override {
    return handle(core_, context, Role::user, [&](const Caller&) {
      const storage::QueryLimits limits{
          std::chrono::milliseconds(static_cast<std::int64_t>(core_.settings.query_seconds * 1000)),
          core_.settings.query_rows};
      const storage::QueryResult result =
          core_.analyses.take([&] { return run_user_query(core_.store, request->sql(), limits); });
      v1::Table table;
      for (const std::string& name : result.columns) {
        const model::Column* source = source_of_unit(request->sql(), name);
        if (source == nullptr) {
          rpc::add_columns(table, {name});
          continue;
        }
        // The command prints a query's numbers as the views hold them, so they get no handy unit.
        v1::Column& column = *table.add_columns();
        column.set_name(name);
        column.set_si_unit(names_of(source->dimension).si);
        column.set_kind(name == source->name ? kind_name(source->kind) : "number");
      }
      for (const std::vector<Value>& row : result.rows) rpc::add_row(table, row);
      rpc::in_pages(table, packing(request->packed(), sender(writer)));
    });
  }

 private:
  template <class Request, class Compute>
  grpc::Status answer(Context* context, grpc::ServerReader<Request>* reader, v1::Answer* reply,
                      Compute compute) {
    return handle(core_, context, Role::user, [&](const Caller&) {
      const Request request = read_whole(context, reader);
      *reply = core_.analyses.take([&] { return compute(request); });
    });
  }

  Core& core_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_analysis_service(Core& core) {
  return std::make_unique<AnalysisService>(core);
}

}  // namespace firn::server
