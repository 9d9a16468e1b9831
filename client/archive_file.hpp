#pragma once

#include <filesystem>
#include <functional>

#include "client/exports.hpp"

// A study as one archive for another store. docs/exports.md gives the format.
namespace firn::client {

/// With `scalars`, no run keeps its curve or its damage maps.
Exported write_archive(Api& api, const std::string& study, bool scalars, const std::filesystem::path& file);

/// An archive's manifest and study, read and checked. Bad files throw std::invalid_argument.
class ArchiveReader {
 public:
  using Send = std::function<void(const v1::StudyPage&)>;

  explicit ArchiveReader(std::filesystem::path file);

  /// Sends the pages of the study and its runs. Throws before it returns if any run is missing or damaged.
  void send_pages(const Send& send) const;

 private:
  [[noreturn]] void refuse(const std::string& flaw) const;
  void parse(const std::string& name, const std::string& json, google::protobuf::Message& message) const;
  void send_maps(const Send& send) const;
  /// Each returns the number of runs that it sent.
  std::int64_t send_whole_runs(const Send& send) const;
  std::int64_t send_scalars(const Send& send) const;

  std::filesystem::path file_;
  v1::ArchiveManifest manifest_;
  v1::Study study_;
};

}  // namespace firn::client
