#include <gtest/gtest.h>
#include <fstream>
#include <nlohmann/json.hpp>

#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

// The runs come from an independent solver, and the fits from SciPy; tests/data/notch_README.md has
// the tolerances.
std::vector<ModelFit> reference_fits() {
  std::ifstream file(FIRN_TEST_DATA "/notch_runs.csv");
  std::string header;
  std::getline(file, header);
  Rows rows;
  char comma = 0;
  for (Row row(4); file >> row[0] >> comma >> row[1] >> comma >> row[2] >> comma >> row[3];)
    rows.push_back(row);
  const Dataset data = dataset({"size", "alpha", "notch_half_length", "peak_stress"}, rows);
  return fit_models(data, parse_models({"H1: Kc ~ alpha + size; a0 ~ alpha + size",
                                        "H2: Kc ~ alpha; a0 ~ alpha + size", "H3: Kc ~ 1; a0 ~ alpha + size"},
                                       law_named("irwin"), data.names()));
}

TEST(Reference, AgreesWithSciPy) {
  std::ifstream file(FIRN_TEST_DATA "/notch_fits.json");
  const auto reference = nlohmann::json::parse(file);
  const std::vector<ModelFit> fits = reference_fits();
  ASSERT_EQ(fits.size(), reference.size());
  for (const ModelFit& fit : fits) {
    const auto& expected = reference.at(fit.model.name);
    EXPECT_EQ(fit.rows, expected.at("n").get<std::size_t>());
    EXPECT_NEAR(fit.aic, expected.at("aic").get<double>(), 0.01);
    ASSERT_EQ(fit.parameters.size(), expected.at("parameters").size());
    for (const auto& parameter : expected.at("parameters")) {
      SCOPED_TRACE(fit.model.name + parameter.dump());
      Group cells;
      for (const auto& item : parameter.at("group").items())
        cells.emplace_back(item.key(), item.value().get<double>());
      const Estimate found = estimate(fit, parameter.at("name").get<std::string>(), cells);
      EXPECT_NEAR(found.value / parameter.at("value").get<double>(), 1, 0.001);
      EXPECT_NEAR(found.standard_error / parameter.at("stderr").get<double>(), 1, 0.01);
    }
  }
}

// At alpha = 1 strength barely falls with the notch, so a0 is known only through a Kc from other groups.
TEST(Reference, FlagsStrongDisorderUnlessToughnessIsShared) {
  for (const ModelFit& fit : reference_fits()) {
    for (const Estimate& one : fit.parameters) {
      const bool strong = !one.group.empty() && std::get<double>(one.group.front().second) == 1;
      EXPECT_EQ(one.determined, !strong || fit.model.name == "H3")
          << fit.model.name << ' ' << one.name << ' ' << one.value;
      EXPECT_EQ(one.determined, one.reason.empty());
      EXPECT_TRUE(one.bootstrap && one.bootstrap->contains(one.value));
    }
  }
}

}  // namespace
}  // namespace firn::inference
