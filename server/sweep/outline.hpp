#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "firn/v1/studies.pb.h"
#include "model/runs/forecast.hpp"

namespace firn::sweep {

/// What a plan tells of a study's points together: their material, their maps and what will undermine them.
class Outline {
 public:
  struct Point {
    const Record &given, &resolved, &settings;
    const model::Forecast& forecast;
    std::int64_t runs = 0;
  };

  explicit Outline(model::MapSource maps) : maps_(std::move(maps)) {}

  void add(const Point& point);
  void write(v1::Plan& plan) const;

 private:
  struct Span {
    double least = 0, most = 0;
  };

  void widen(const char* name, double value);
  void add_measures(const Point& point);
  void add_material(const Point& point);
  void add_maps(const Point& point);
  void add_phases(const Point& point);
  void add_forecast(const Point& point);
  void add_device(const Point& point);
  void write_device(v1::Plan& plan) const;
  void write_material(v1::Plan& plan) const;

  model::MapSource maps_;
  std::map<std::string, Span> material_;
  std::set<std::string> planes_;
  std::set<std::string> snow_defaults_;  // beside a modulus that is not snow's
  bool snow_matters_ = false;
  std::map<std::string, std::vector<std::string>> map_warnings_;  // by all that decides them
  std::vector<std::string> map_lines_, phase_lines_, specimen_lines_;
  std::map<std::string, std::int64_t> warnings_;    // and the points that have each
  std::map<std::string, double> fixture_failures_;  // runs, by what is said of them
  std::map<std::string, bool> mattered_;
  std::int64_t runs_ = 0;
  std::map<std::string, std::int64_t> barred_runs_;  // by what keeps them off a GPU
  double work_ = 0, device_work_ = 0;
  std::int64_t device_memory_ = 0;
};

}  // namespace firn::sweep
