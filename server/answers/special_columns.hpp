#pragma once

#include <span>

#include "model/runs/column_header.hpp"

// What a column of a laboratory's table is, as far as its header and its numbers show.
namespace firn::server {

/// Whether it numbers the rows.
bool counts_rows(std::span<const double> numbers);

/// Whether they are whole, and none is negative.
bool are_counts(std::span<const double> numbers);

/// Whether its header says that it holds how many specimens each row stands for.
bool names_counts(const model::Header& header);

/// Whether it is the time or the travel of one test, as a machine logs it.
bool is_clock(const model::Header& header, std::span<const double> numbers);

/// Whether these strengths are rather the loads of one test: each is near the last, and they follow a clock
/// or rise from nothing otherwise than sorted strengths do.
bool is_curve(std::span<const double> numbers, bool has_clock);

}  // namespace firn::server
