#include "server/results/query_units.hpp"

#include <gtest/gtest.h>

namespace firn::server {
namespace {

std::string unit_in(const std::string& sql, const std::string& name) {
  const model::Column* source = source_of_unit(sql, name);
  return source == nullptr ? "unknown" : names_of(source->dimension).si;
}

TEST(QueryUnits, AColumnAndItsPlainStatisticsKeepTheirUnit) {
  EXPECT_EQ(unit_in("SELECT * FROM runs WHERE size > 0.1 ORDER BY size", "size"), "m");
  EXPECT_EQ(unit_in("select r.\"peak_stress\" from runs r", "peak_stress"), "Pa");
  EXPECT_EQ(unit_in("SELECT AVG(load) FROM curves", "AVG(load)"), "N");
  EXPECT_EQ(unit_in("SELECT quantile(modulus, 0.05) FROM runs", "quantile(modulus, 0.05)"), "Pa");
}

TEST(QueryUnits, ANameThatMayStandForAnotherExpressionHasNone) {
  for (const char* sql :
       {"SELECT size * 1000 AS size FROM runs", "SELECT size * 1000 size FROM runs",
        "SELECT size * 1000. size FROM runs", "SELECT (size * 1000) \"SIZE\" FROM runs",
        "SELECT size * 1000 'size' FROM runs", "SELECT * FROM (SELECT size * 1000 AS [size] FROM runs)",
        "SELECT size * 1000 AS /**/ size FROM runs",
        "WITH t(size) AS (SELECT alpha FROM runs) SELECT size FROM t",
        "SELECT size FROM runs UNION SELECT alpha FROM runs"})
    EXPECT_EQ(unit_in(sql, "size"), "unknown") << sql;
  for (const std::string name :
       {"size * 1000", "avg(size) / avg(horizon)", "avg(size * 1000)", "count(size)", "max(size, 5)"})
    EXPECT_EQ(unit_in("SELECT " + name + " FROM runs", name), "unknown") << name;
  EXPECT_EQ(unit_in("SELECT alpha AS \"avg(size)\" FROM runs", "avg(size)"), "unknown");
}

}  // namespace
}  // namespace firn::server
