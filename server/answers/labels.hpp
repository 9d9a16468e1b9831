#pragma once

#include <map>
#include <string>
#include <vector>

namespace firn::server {

/// The labels of one text column. People type one label in several ways, which must not split its group.
class Labels {
 public:
  void count(const std::string& label);

  /// The commonest of the spellings that differ from this one only in case, width or a closing full stop.
  const std::string& usual(const std::string& label) const;
  /// What was merged, and which labels are so rare that they may be slips.
  std::vector<std::string> remarks(const std::string& column) const;

 private:
  std::map<std::string, std::map<std::string, int>> spellings_;  // their counts, by what they share
};

}  // namespace firn::server
