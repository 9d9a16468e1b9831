#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "storage/runs.hpp"

// Looking through a study a page at a time.
namespace firn::storage {

struct RunFilter {
  std::int64_t study = 0;
  std::int64_t point = 0;  // 0 for any
  std::string state;       // empty for any
};

std::int64_t count_runs(Database& database, const RunFilter& filter);
/// In the order of the study's queue, without values.
std::vector<RunRow> list_runs(Database& database, const RunFilter& filter, std::int64_t offset,
                              std::int64_t limit);

/// A run's place in a study.
struct Membership {
  std::string study, state;
  std::int64_t point = 0, realization = 0;
};
/// At most `limit` places, those in the study `first` before the others.
std::vector<Membership> memberships(Database& database, std::int64_t run, const std::string& first,
                                    int limit);

/// Stands for a point's parameters, and so outlasts its number when its study is submitted again. Empty if
/// there is no such point.
std::string point_key(Database& database, std::int64_t study, std::int64_t point);
/// The number of the point with this key, which is `likely` unless that has another; 0 if there is none.
std::int64_t find_point(Database& database, std::int64_t study, const std::string& key, std::int64_t likely);

/// Changes when a new version of the study asks for other runs, as it may with the same text and another map.
std::int64_t membership_checksum(Database& database, std::int64_t study);

}  // namespace firn::storage
