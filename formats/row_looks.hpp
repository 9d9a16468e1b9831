#pragma once

#include <span>
#include <vector>

#include "formats/cell.hpp"

// Internal: how a row's labels stand out from those of the other rows.
namespace firn::formats {

enum class Look {
  specimen,   // it has its place in a series, such as S11
  plain,      // nothing tells
  faint,      // it lacks a label, has a word of its own, or follows the table's only gap
  named,      // it has a word where the others have numbers or codes
  statistic,  // and that word is one such as "mean"
};

/// The most rows that one summary may have.
constexpr size_t longest_summary = 16;

std::vector<Look> looks_of(std::span<const Row> rows);

/// The text that sets a row apart, or else its first cell.
const Cell& label_of(const Row& row);

}  // namespace firn::formats
