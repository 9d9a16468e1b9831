#pragma once

#include <gtest/gtest.h>

#include "common/value.hpp"
#include "formats/table.hpp"

namespace firn::model {

// Calls `check(row, given)` for each beam of the independent solver, with its geometry, lattice and modulus
// in SI. tests/data/bending/README.md has the origin of the values and of the tolerances.
template <class Check>
void for_each_reference_beam(Check check) {
  const formats::Table table = formats::read_table(FIRN_TEST_DATA "/bending/bending.csv");
  ASSERT_EQ(table.rows.size(), 8);
  for (const formats::Row& row : table.rows) {
    SCOPED_TRACE("line " + std::to_string(row.line));
    Record given{{"m", row.cells[7].number}, {"youngs_modulus", 1e6 * row.cells[8].number}};
    int column = 0;
    for (const char* length :
         {"height", "width", "span", "thickness", "notch_depth", "notch_offset", "horizon"})
      given.set(length, row.cells[column++].number / 1e3);
    check(row, given);
  }
}

}  // namespace firn::model
