#include "common/rpc/wire.hpp"

#include <gtest/gtest.h>

namespace firn {
namespace {

TEST(Wire, ACurveCarriesColumnsThatHaveNoFieldOfTheirOwn) {
  const Traces curve{{"stress", {1, 2}}, {"later_column", {3, 4}}, {"more", {5, 6}}};
  const v1::Curve sent = rpc::to_wire(curve);
  EXPECT_EQ(sent.stress_size(), 2);
  EXPECT_EQ(rpc::from_wire(sent), curve);
}

}  // namespace
}  // namespace firn
