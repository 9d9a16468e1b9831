#pragma once

#include <functional>
#include <optional>

#include "storage/members.hpp"
#include "storage/store.hpp"

namespace firn::storage {

/// Changes a study of any size in pieces, so that none holds the writer for long. Runs that are not to be
/// seen meanwhile are hidden under an id that no study has.
class Piecewise {
 public:
  using Change = std::function<void(Database&)>;

  /// Keeps the reference.
  explicit Piecewise(Store& store);
  Piecewise(std::function<void(const Change&)> commit, std::int64_t rows)
      : commit_(std::move(commit)), rows_(rows) {}

  /// As save_study, which everyone sees happen in one change. `check` may throw to prevent that change, and
  /// `finish` is a part of it.
  void save(const NewStudy& study, const Change& check, const Change& finish) const;
  /// Each returns the number of runs that it affected.
  std::int64_t cancel(std::int64_t study) const { return sum_over(study, cancel_study); }
  std::int64_t retry(std::int64_t study) const { return sum_over(study, retry_study); }
  std::int64_t remove(std::int64_t study) const;

  /// Stores a study's points and runs under a new id, and returns that. save_header gives them their study.
  std::int64_t save_hidden(const NewStudy& study, MemberWriter::Unfinished unfinished) const;
  /// Spares the results that the store had before, and gives all to an `heir` if there is one. What a full
  /// disk keeps it from removing harms nothing.
  void drop_hidden(std::int64_t study, std::optional<std::int64_t> heir = {}) const;
  /// Drops what changes that never ended have left. Call it while none is under way.
  void drop_leftovers() const;

 private:
  std::int64_t count(const std::function<std::int64_t(Database&)>& change) const;
  std::int64_t sum_over(std::int64_t study,
                        const std::function<std::int64_t(Database&, std::int64_t, Positions)>& change) const;
  void hand_down(std::int64_t study, std::int64_t heir) const;
  std::int64_t remove_hidden(std::int64_t study) const;
  std::int64_t delete_released_runs(std::int64_t study) const;
  void delete_unused_specs() const;

  std::function<void(const Change&)> commit_;
  std::int64_t rows_;
};

}  // namespace firn::storage
