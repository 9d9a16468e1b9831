#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "storage/studies.hpp"

// How a study's wishes for runs are stored. Changes belong inside Store::write.
namespace firn::storage {

/// Zero if no run has these settings, which are JSON.
std::int64_t find_spec(Database& database, const std::string& settings);

struct Computation {
  std::int64_t id = 0;  // 0 if there is none
  std::string state = "queued";
  std::string fault;
};
Computation find_computation(Database& database, std::int64_t spec, std::int64_t seed, int solver_version);

struct NewMember {
  std::int64_t study = 0, position = 0, point = 0, realization = 0;
  std::int64_t spec = 0, seed = 0;
  int solver_version = 0;
  std::int64_t memory = 0;
  double work = 0;
  bool cancelled = false;  // unless its run is done
};
/// Returns whether its run is done already. The study's tally lacks it until `tally_members`.
bool add_member(Database& database, const NewMember& member, const Descents& descents);
void tally_members(Database& database, std::int64_t study, std::int64_t after_position);

/// Stores a study's points, maps and runs, every point's first realization before any second one. It can take
/// several changes to do so, and is of no use once one of them has failed.
class MemberWriter {
 public:
  enum class Unfinished { queued, cancelled };

  /// Keeps a reference to the study.
  MemberWriter(const NewStudy& study, std::int64_t id, Unfinished unfinished);

  /// Stores up to `most` further runs.
  void add(Database& database, std::int64_t most = std::numeric_limits<std::int64_t>::max());
  bool done() const { return points_.empty(); }
  std::int64_t added() const { return position_; }

 private:
  void add_point(Database& database, const NewPoint& point);
  void add_run(Database& database, std::size_t index);

  const NewStudy& study_;
  std::int64_t id_;
  Unfinished unfinished_;
  std::vector<std::int64_t> specs_;  // by point
  std::vector<std::size_t> points_;  // those that have this realization
  std::size_t realization_ = 0, next_ = 0;
  std::int64_t position_ = 0;
};

}  // namespace firn::storage
