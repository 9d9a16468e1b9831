#include "server/answers/labels.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/runs/column_header.hpp"

namespace firn::server {
namespace {

std::string essence(const std::string& label) {
  std::string text = model::narrowed(label);
  if (text.ends_with('.')) text.pop_back();
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    // In UTF-8 the capitals of Latin-1 follow 0xC3, and are 32 under their small letters too.
    const bool accented_capital = i > 0 && text[i - 1] == '\xC3' && byte < 0x9F && byte != 0x97;
    if (accented_capital || (byte >= 'A' && byte <= 'Z')) text[i] = static_cast<char>(byte + 32);
  }
  return text;
}

int total(const std::map<std::string, int>& counts) {
  int sum = 0;
  for (const auto& [spelling, count] : counts) sum += count;
  return sum;
}

}  // namespace

void Labels::count(const std::string& label) { ++spellings_[essence(label)][label]; }

const std::string& Labels::usual(const std::string& label) const {
  const std::map<std::string, int>& counts = spellings_.at(essence(label));
  return std::max_element(counts.begin(), counts.end(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

std::vector<std::string> Labels::remarks(const std::string& column) const {
  constexpr std::size_t most_remarks = 10;
  int commonest = 0;
  for (const auto& [shared, counts] : spellings_) commonest = std::max(commonest, total(counts));
  std::vector<std::string> remarks;
  for (const auto& [shared, counts] : spellings_) {
    const std::string& kept = usual(counts.begin()->first);
    for (const auto& [spelling, count] : counts) {
      if (spelling != kept)
        remarks.push_back(fmt::format("in {}, '{}' was read as '{}'", column, spelling, kept));
    }
    if (total(counts) == 1 && commonest >= 4) {
      remarks.push_back(
          fmt::format("in {}, '{}' occurs only once and is a group of its own; is it a slip?", column, kept));
    }
  }
  remarks.resize(std::min(remarks.size(), most_remarks));
  return remarks;
}

}  // namespace firn::server
