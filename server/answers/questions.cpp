#include "server/answers/questions.hpp"

#include "server/answers/calibration.hpp"
#include "server/answers/fit.hpp"
#include "server/answers/part.hpp"
#include "server/results/stored.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/tail.hpp"
#include "storage/studies.hpp"

namespace firn::server {

std::vector<v1::Study> definitions_of(storage::Store& store, const v1::DataSource& source) {
  std::vector<v1::Study> definitions;
  store.read([&](storage::Database& database) {
    for (const std::string& name : source.studies())
      definitions.push_back(definition_of(database, require_study(database, name).id));
  });
  return definitions;
}

v1::PredictRequest own_prediction(const v1::Study& study, int index) {
  v1::PredictRequest request;
  request.set_mean(true);
  request.add_quantiles(0.05);
  if (const auto tail = sweep::tail_of(study)) request.add_quantiles(tail->probability);
  if (!study.predictions().empty()) request = study.predictions(index).request();
  request.mutable_data()->clear_studies();
  request.mutable_data()->add_studies(study.name());
  return request;
}

v1::CalibrateRequest own_calibration(const v1::Study& study, int index) {
  if (study.calibrations().empty())
    throw std::invalid_argument("the study's file has no [[calibrate]]; add one, or give --csv and --free");
  v1::CalibrateRequest request = study.calibrations(index).request();
  request.mutable_data()->clear_studies();
  request.mutable_data()->add_studies(study.name());
  return request;
}

Complaints check_questions(const v1::Study& study) {
  Complaints complaints = check_fits(study);
  for (const v1::StudyPrediction& own : study.predictions())
    complaints.attempt([&] {
      sweep::at_origin(own.origin(), [&] {
        check_prediction(own.request());
        check_part(own.request());
      });
    });
  for (const v1::StudyCalibration& own : study.calibrations())
    complaints.attempt([&] { sweep::at_origin(own.origin(), [&] { check_calibration(own.request()); }); });
  return complaints;
}

}  // namespace firn::server
