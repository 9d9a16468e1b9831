#pragma once

#include "client/session.hpp"

namespace firn::client {

/// The arguments that choose the rows for a statistic: studies or a CSV file, and conditions.
struct DataArguments {
  std::vector<std::string> studies, where, columns;
  std::string csv, censored, failed, count;

  void declare(Command& command);
  /// Only the options of the file.
  void declare_file(Command& command, const std::string& help);
  /// Reads the file, if there is one.
  v1::DataSource source(const Common& common) const;
  /// A file needs no store.
  Session::IfMissing if_missing() const {
    return csv.empty() ? Session::IfMissing::refuse : Session::IfMissing::use_scratch;
  }
};

/// Reads a laboratory's table into the measurements, which name its file.
void read_measurements(const std::filesystem::path& file, formats::ReadOptions options,
                       v1::Measurements& measurements);

void declare_where(Command& command, std::vector<std::string>* where);

}  // namespace firn::client
