#include "model/runs/lineage.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

// The Gaussian field under a log-normal modulus with α = 1.
std::vector<double> gaussian_of(const Record& spec, std::uint64_t seed,
                                const std::vector<Ancestor>& ancestors = {}) {
  const Sample sample = make_sample(with(spec, {{std::string(lineage), lineage_text(ancestors)}}), seed, {});
  std::vector<double> field;
  for (const float factor : sample.youngs_modulus.factors) field.push_back(std::log(factor) + 0.5);
  return field;
}

const Record disordered{{"size", 0.032}, {"alpha", 1.0}};

TEST(Lineage, AFieldIsItsParentsBlendedWithAFreshOne) {
  for (const Record& spec : {spec_for(disordered), spec_for(with(disordered, {{"dimensions", 3.0}})),
                             spec_for(with(disordered, {{"bond_rule", "series"}}))}) {
    const std::vector<double> parent = gaussian_of(spec, 8, {{7, 30}}), fresh = gaussian_of(spec, 9),
                              child = gaussian_of(spec, 9, {{7, 30}, {8, 60}});
    for (std::size_t node = 0; node < child.size(); ++node)
      ASSERT_NEAR(child[node], 0.8 * parent[node] + 0.6 * fresh[node], 1e-4);
  }
}

TEST(Lineage, RandomWavesStayTheFirstAncestorsAndKeepTheirVariance) {
  const Record spec = spec_for(
      with(disordered, {{"generator", "randomization"}, {"size", 0.2}, {"correlation_length", 0.002}}));
  const std::vector<double> parent = gaussian_of(spec, 7), child = gaussian_of(spec, 8, {{7, 60}});
  double products = 0, squares = 0;
  for (std::size_t node = 0; node < child.size(); ++node) {
    products += child[node] * parent[node] / static_cast<double>(child.size());
    squares += child[node] * child[node] / static_cast<double>(child.size());
  }
  // A thousand waves scatter each by about 3 %.
  EXPECT_NEAR(products, 0.8, 0.1);
  EXPECT_NEAR(squares, 1, 0.1);
}

TEST(Lineage, OnlyALaterWorkerGetsSuchARunAndNoneTakesADamagedOne) {
  EXPECT_EQ(edition_needed({{std::string(lineage), "7 30"}}), edition_of_lineage);
  for (const char* text : {"7", "7 0", "7 30 x", "7 101"})
    EXPECT_THROW(seeds_of_field({{std::string(lineage), text}}, 1), std::invalid_argument) << text;
}

}  // namespace
}  // namespace firn::model
