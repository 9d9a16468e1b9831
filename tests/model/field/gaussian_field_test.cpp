#include "model/field/gaussian_field.hpp"

#include <future>

#include "tests/model/field/support.hpp"

namespace firn::field {
namespace {

using Lag = std::array<int, 3>;
constexpr std::array generators{Generator::circulant, Generator::randomization};

double mean_product(const std::vector<float>& field, const Grid& grid, const Lag& lag) {
  const int nx = grid.counts[0];
  const int ny = grid.counts[1];
  const int offset = (lag[2] * ny + lag[1]) * nx + lag[0];
  double sum = 0;
  for (int z = grid.counts[2] - lag[2]; z-- > 0;) {
    for (int y = ny - lag[1]; y-- > 0;) {
      const float* row = &field[(z * ny + y) * nx];
      for (int x = nx - lag[0]; x-- > 0;) sum += row[x] * row[x + offset];
    }
  }
  return sum / ((nx - lag[0]) * (ny - lag[1]) * (grid.counts[2] - lag[2]));
}

// Compares the mean and covariances over an ensemble with their expectations, within four standard errors.
// With a marginal, they are those of (factor - 1) / cv. The lag across the sample would show any periodicity.
template <typename Expected>
void expect_ensemble(const FieldSpec& spec, int realizations, const Expected& expected,
                     const std::optional<Marginal>& marginal = {}) {
  SCOPED_TRACE(std::string(name(spec.generator)) + ", " + std::string(name(spec.correlation.family)));
  std::vector<Lag> lags{{0, 0, 0}, {2, 0, 0}, {0, 2, 0}, {1, 1, 0}, {spec.grid.counts[0] - 1, 0, 0}};
  if (spec.grid.dimensions == 3) lags.insert(lags.end(), {{0, 0, 2}, {1, 1, 1}});
  std::vector<Average> products(lags.size());
  Average mean;
  const Transform transform(marginal.value_or(Marginal{}));
  for (int seed = 0; seed < realizations; ++seed) {
    auto field = gaussian_field(spec, seed);
    double sum = 0;
    for (float& value : field) {
      if (marginal) value = static_cast<float>((transform(value) - 1) / marginal->cv);
      sum += value;
    }
    mean.add(sum / static_cast<double>(field.size()));
    for (std::size_t i = 0; i < lags.size(); ++i) products[i].add(mean_product(field, spec.grid, lags[i]));
  }
  EXPECT_NEAR(mean.mean(), 0, 4 * mean.error());
  for (std::size_t i = 0; i < lags.size(); ++i) {
    EXPECT_NEAR(products[i].mean(), expected(scaled_distance(spec, lags[i])), 4 * products[i].error()) << i;
    EXPECT_LT(products[i].error(), 0.06) << "the ensemble is too small to tell";
  }
}

TEST(GaussianField, HasItsAnisotropicCovarianceIn2D) {
  for (const auto generator : generators) {
    for (const auto family : families) {
      expect_ensemble({{{36, 28, 1}, 2, 0.5}, {family, {1.5, 0.75, 1}, 1.5}, {}, generator, 100}, 150,
                      [&](double h) { return closed_form(family, h); });
    }
  }
}

TEST(GaussianField, HasItsAnisotropicCovarianceIn3D) {
  for (const auto generator : generators) {
    for (const auto family : families) {
      expect_ensemble({{{12, 10, 8}, 3, 2}, {family, {2, 3, 4}, 1.5}, {}, generator, 100}, 120,
                      [&](double h) { return closed_form(family, h); });
    }
  }
}

TEST(GaussianField, HasItsCovarianceWhenTheLengthPassesTheSample) {
  for (const auto generator : generators) {
    for (const auto family : {CorrelationFamily::exponential, CorrelationFamily::gaussian}) {
      expect_ensemble({{{6, 5, 1}, 2, 1}, {family, {8, 8, 8}}, {}, generator, 30}, 1000,
                      [&](double h) { return closed_form(family, h); });
    }
  }
}

TEST(GaussianField, GivesALogNormalThePapersCorrelation) {
  // Shegufta and Zaiser, section 2.2, at alpha = 0.7.
  expect_ensemble(
      {{{100, 100, 1}, 2, 1}, {.lengths = {3, 3, 3}}}, 60,
      [](double h) { return std::expm1(0.49 * std::exp(-h)) / std::expm1(0.49); },
      Marginal{.cv = cv_from_alpha(0.7)});
}

TEST(GaussianField, GivesThePropertyThePrescribedCorrelation) {
  const auto expected = [](double h) { return std::exp(-h); };
  const Marginal phases{.family = MarginalFamily::two_phase, .cv = 0.5, .phase_fraction = 0.4};
  const Marginal weibull{.family = MarginalFamily::weibull, .cv = 0.8};
  for (const auto generator : generators) {
    for (const Marginal& marginal : {phases, weibull}) {
      expect_ensemble({{{100, 100, 1}, 2, 1}, {.lengths = {2, 2, 2}}, marginal, generator}, 20, expected,
                      marginal);
    }
  }
}

TEST(GaussianField, RandomizationIsOneFieldAtEverySpacing) {
  for (const int dimensions : {2, 3}) {
    for (const auto family : families) {
      const int nz = dimensions == 3 ? 4 : 1;
      FieldSpec spec{{{6, 5, nz}, dimensions, 0.3}, {family, {1, 0.5, 2}}, {}, Generator::randomization};
      const auto coarse = gaussian_field(spec, 7);
      // Every third of the fine cell centres is a coarse one.
      spec.grid = {{18, 15, dimensions == 3 ? 12 : 1}, dimensions, 0.1};
      const auto fine = gaussian_field(spec, 7);
      for (int i = 0; i < 30 * nz; ++i) {
        const int z = dimensions == 3 ? i / 30 * 3 + 1 : 0;
        EXPECT_NEAR(coarse[i], fine[(z * 15 + i / 6 % 5 * 3 + 1) * 18 + i % 6 * 3 + 1], 1e-5);
      }
    }
  }
}

TEST(GaussianField, DependsOnAllOfTheSeedAndNotOnTheThread) {
  for (const auto generator : generators) {
    const FieldSpec spec{{{30, 20, 1}, 2, 1}, {CorrelationFamily::matern}, {}, generator};
    auto other = std::async(std::launch::async, [&] { return gaussian_field(spec, 5); });
    const auto field = gaussian_field(spec, 5);
    EXPECT_EQ(field, other.get());
    EXPECT_NE(field, gaussian_field(spec, 5 + (1ULL << 63)));
  }
}

TEST(GaussianField, HasTheSameBitsWithAnyNumberOfThreads) {
  for (const Grid& grid : {Grid{{37, 21, 1}, 2, 1}, Grid{{13, 9, 5}, 3, 1}}) {
    const FieldSpec spec{grid, {CorrelationFamily::exponential, {2, 2, 2}}};
    for (const int threads : {2, 7}) EXPECT_EQ(gaussian_field(spec, 1, threads), gaussian_field(spec, 1));
  }
}

TEST(GaussianField, EstimatesItsMemory) {
  for (const auto generator : generators) {
    const FieldSpec spec{{{1600, 1600, 1}, 2, 1}, {.lengths = {4, 4, 4}}, {}, generator};
    EXPECT_GT(peak_memory(spec), sizeof(float) * spec.grid.size());
    EXPECT_LT(peak_memory(spec), 3 * sizeof(float) * spec.grid.size());
  }
}

void expect_refusal(const FieldSpec& spec, const std::string& words) {
  EXPECT_TRUE(refuses([&] { check(spec); }, words));
  EXPECT_TRUE(refuses([&] { gaussian_field(spec, 1); }, words));
}

TEST(GaussianField, RefusesBadParameters) {
  expect_refusal({.grid = {.dimensions = 4}}, "use 2 or 3");
  expect_refusal({.grid = {.counts = {0, 4, 1}}}, "at least one node");
  expect_refusal({.grid = {.counts = {4, 4, 4}}}, "dimensions = 3");
  expect_refusal({.grid = {.counts = {2'000'000'000, 2'000'000'000, 1}}}, "at most");
  expect_refusal({.grid = {.spacing = 0}}, "spacing");
  expect_refusal({.correlation = {.lengths = {1, std::nan(""), 1}}}, "correlation_length along y");
  expect_refusal({.correlation = {.lengths = {1e-300, 1, 1}}}, "check its unit");
  expect_refusal({.correlation = {.family = CorrelationFamily::matern, .matern_nu = 0}}, "matern_nu");
  expect_refusal({.generator = Generator::randomization, .modes = 0}, "modes");
  EXPECT_TRUE(refuses([] { generator_named("fft"); }, "use circulant or randomization"));
  EXPECT_TRUE(refuses([] { correlation_family("spherical"); }, "use exponential"));
}

TEST(GaussianField, PointsToRandomizationWhenThePaddingIsTooLarge) {
  FieldSpec spec{{{20, 20, 20}, 3, 1}, {CorrelationFamily::gaussian, {500, 500, 500}}};
  expect_refusal(spec, "generator = \"randomization\"");
  spec.generator = Generator::randomization;
  EXPECT_EQ(gaussian_field(spec, 1).size(), 8000U);
}

TEST(GaussianField, RefusesAnUnreachablePropertyCorrelation) {
  for (const auto generator : generators) {
    // Sharp interfaces give a correlation a kink at 0, which the Gaussian family lacks.
    FieldSpec spec{{{32, 32, 1}, 2, 1},
                   {CorrelationFamily::gaussian, {4, 4, 4}},
                   Marginal{.family = MarginalFamily::two_phase, .cv = 0.5},
                   generator};
    expect_refusal(spec, "correlation_of = \"gaussian-field\"");
    spec.property = Marginal{.family = MarginalFamily::gamma, .cv = 0.5, .power = -3};
    expect_refusal(spec, "infinite variance");
  }
}

TEST(GaussianField, NamesLeadBackToTheirValues) {
  for (const auto generator : generators) EXPECT_EQ(generator_named(name(generator)), generator);
  for (const auto family : families) EXPECT_EQ(correlation_family(name(family)), family);
}

}  // namespace
}  // namespace firn::field
