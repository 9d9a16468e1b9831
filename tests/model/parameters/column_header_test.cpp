#include "model/runs/column_header.hpp"

#include <gtest/gtest.h>

namespace firn::model {
namespace {

TEST(Header, GivesTheNameAndTheUnit) {
  for (const char* text :
       {"peak_stress (kPa)", "Peak stress [kPa]", "PEAK_STRESS(KPA)", "peak_stress_kPa", "Peak Stress / kPa",
        "peak stress in kPa", "PeakStress, kPa", "peak-stress（kPa）"}) {
    const Header header = parse_header(text);
    EXPECT_EQ(header.name, "peak_stress") << text;
    EXPECT_EQ(header.unit.value_or(Quantity()).value, 1e3) << text;
  }
  for (const char* text : {"m", "sample_t", "temperature_min", "notch_half_length"})
    EXPECT_EQ(parse_header(text).name, text);
}

}  // namespace
}  // namespace firn::model
