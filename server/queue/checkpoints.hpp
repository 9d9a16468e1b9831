#pragma once

#include <filesystem>
#include <functional>
#include <set>

#include "common/guarded.hpp"

namespace firn::server {

/// The latest saved state of each unfinished run that has one, which only a worker can read. They are files
/// beside the database: one can be gigabytes, and losing it costs only time. Thread-safe.
class Checkpoints {
 public:
  using Pieces = std::function<void(std::string_view piece)>;

  explicit Checkpoints(const std::filesystem::path& store);

  bool has(std::int64_t run) const { return runs_.lock()->contains(run); }
  /// Replaces the run's checkpoint by what `receive` passes on, if that returns true. Returns the same.
  bool save(std::int64_t run, const std::function<bool(const Pieces&)>& receive);
  /// Sends nothing if there is none.
  void read(std::int64_t run, const Pieces& send) const;
  void remove(std::int64_t run);
  std::set<std::int64_t> runs() const { return *runs_.lock(); }

 private:
  std::filesystem::path file_of(std::int64_t run) const { return directory_ / std::to_string(run); }

  const std::filesystem::path directory_;
  Guarded<std::set<std::int64_t>> runs_;
};

}  // namespace firn::server
