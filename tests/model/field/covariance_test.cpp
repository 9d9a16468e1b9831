// The covariances that the generators aim at, computed without sampling.
#include "model/field/detail/circulant.hpp"
#include "model/field/detail/distortion.hpp"
#include "model/field/detail/spectrum.hpp"
#include "tests/model/field/support.hpp"

namespace firn::field {
namespace {

using std::numbers::pi;

// A plain cosine sum over the modes.
double lattice_covariance(const detail::Embedding& embedding, const std::vector<double>& variances,
                          const std::array<int, 3>& lag) {
  std::array<std::vector<double>, 3> cosines;
  for (int axis = 0; axis < 3; ++axis) {
    const int size = embedding.sizes[axis];
    cosines[axis].resize(size / 2 + 1);
    for (int k = 0; k < size; ++k)
      cosines[axis][std::min(k, size - k)] += std::cos(2 * pi * k * lag[axis] / size);
  }
  double sum = 0;
  const double* variance = variances.data();
  for (const double z : cosines[2]) {
    for (const double y : cosines[1]) {
      for (const double x : cosines[0]) sum += *variance++ * x * y * z;
    }
  }
  return sum;
}

template <typename Expected>
void expect_covariance(const FieldSpec& spec, const Expected& expected) {
  const auto embedding = detail::embed(spec);
  const auto variances = detail::mode_variances(embedding);
  const auto [nx, ny, nz] = spec.grid.counts;
  for (const std::array<int, 3>& lag : {std::array{0, 0, 0},
                                        {1, 0, 0},
                                        {2, ny / 2, nz / 2},
                                        {nx - 1, 0, 0},
                                        {0, ny - 1, 0},
                                        {nx - 1, ny - 1, nz - 1}}) {
    // Six periodic images of 1e-6 each, and as much again for leaving out the next ones.
    EXPECT_NEAR(lattice_covariance(embedding, variances, lag), expected(scaled_distance(spec, lag)), 1.2e-5)
        << name(spec.correlation.family) << ", length " << spec.correlation.lengths[0] << ", lag " << lag[0];
  }
}

TEST(Embedding, IsExactFromShortToLongLengths) {
  for (const auto family : families) {
    const auto expected = [&](double h) { return closed_form(family, h); };
    for (const double length : {0.01, 0.7, 3.0, 12.0, 30.0}) {
      expect_covariance({{{13, 8, 1}, 2, 1}, {family, {length, length / 2, 1}, 1.5}}, expected);
      expect_covariance({{{13, 1, 1}, 2, 1}, {family, {length, length, 1}, 1.5}}, expected);
    }
    for (const double length : {0.5, 3.0}) {
      expect_covariance({{{5, 4, 3}, 3, 0.5}, {family, {length, length / 2, length / 3}, 1.5}}, expected);
    }
  }
}

TEST(Embedding, CutsOffAnExponentialFarLongerThanTheSample) {
  const auto expected = [](double h) { return std::exp(-h); };
  expect_covariance({{{20, 20, 1}, 2, 1}, {.lengths = {2000, 2000, 1}}}, expected);
  expect_covariance({{{8, 8, 8}, 3, 1}, {.lengths = {200, 100, 200}}}, expected);
}

TEST(Embedding, PadsOnlyByTheRange) {
  // 399 + 4 ln(1e6) = 455, and 480 is the next multiple of 4 with no prime factor above 5.
  EXPECT_EQ(detail::embed({{{400, 400, 1}, 2, 1}, {.lengths = {4, 4, 4}}}).sizes, (std::array{480, 480, 1}));
}

// check relies on this when it skips the spectrum.
TEST(Embedding, IsNonNegativeAtTheEndsOfMaternsRange) {
  for (const double nu : {0.2, 30.0}) {
    const FieldSpec spec{{{4, 4, 1}, 2, 1}, {CorrelationFamily::matern, {8, 8, 8}, nu}};
    expect_covariance(spec, [&](double h) {
      // The definition, through the standard library's Bessel function.
      const double x = std::sqrt(nu) * h;
      return h == 0 ? 1 : std::pow(2, 1 - nu) / std::tgamma(nu) * std::pow(x, nu) * std::cyl_bessel_k(nu, x);
    });
  }
}

TEST(Embedding, InvertsTheLogNormalCorrelation) {
  // Shegufta and Zaiser, section 2.2, solved for the Gaussian field's correlation at alpha = 0.8.
  expect_covariance({{{20, 16, 1}, 2, 1}, {.lengths = {4, 3, 1}}, Marginal{.cv = cv_from_alpha(0.8)}},
                    [](double h) { return std::log1p(std::expm1(0.64) * std::exp(-h)) / 0.64; });
}

TEST(Distortion, MatchesClosedForms) {
  const detail::Distortion uniform({.family = MarginalFamily::uniform, .cv = 0.3});
  const detail::Distortion halves({.family = MarginalFamily::two_phase, .cv = 0.5});
  const detail::Distortion two_samples({.family = MarginalFamily::empirical, .samples = {1, 3}});
  for (const double rho : {0.0, 0.05, 0.4, 0.9, 0.999, 1.0}) {
    // Spearman's rank correlation of a bivariate normal, and the arcsine law for its signs.
    EXPECT_NEAR(uniform.to_property(rho), 6 / pi * std::asin(rho / 2), 1e-6);
    EXPECT_NEAR(halves.to_property(rho), 2 / pi * std::asin(rho), 1e-6);
    EXPECT_NEAR(two_samples.to_property(rho), 2 / pi * std::asin(rho), 1e-4);
  }
}

TEST(Distortion, MatchesTheLogNormalFormula) {
  for (const double alpha : {0.1, 1.0, 2.5}) {
    const detail::Distortion distortion({.cv = cv_from_alpha(alpha)});
    for (const double rho : {0.01, 0.3, 0.8, 0.99}) {
      // Shegufta and Zaiser, section 2.2.
      const double property = std::expm1(alpha * alpha * rho) / std::expm1(alpha * alpha);
      EXPECT_NEAR(distortion.to_property(rho), property, 1e-6);
      EXPECT_NEAR(distortion.to_gaussian(property), rho, 1e-6);
    }
  }
}

TEST(RadialSpectrum, MatchesTheExponentialsClosedForms) {
  for (const int dimensions : {2, 3}) {
    const auto spectrum = detail::radial_spectrum({}, Marginal{}, dimensions);
    for (std::size_t i = 0; i < spectrum.cdf.size(); i += 20) {
      const double k = std::exp(spectrum.log_wave_numbers[i]);
      // GSTools, Exponential.spectral_rad_cdf.
      const double cdf =
          dimensions == 2 ? 1 - 1 / std::hypot(1, k) : 2 / pi * (std::atan(k) - k / (1 + k * k));
      EXPECT_NEAR(spectrum.cdf[i], cdf, 1e-6) << k;
    }
  }
}

}  // namespace
}  // namespace firn::field
