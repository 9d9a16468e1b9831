#include "model/field/detail/randomization.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>

#include "model/field/detail/numerics.hpp"
#include "model/field/detail/random.hpp"
#include "model/field/detail/spectrum.hpp"

namespace firn::field::detail {
namespace {

// Modes in one matrix product: so few that Eigen does not split the sum by the machine's cache size.
constexpr int batch = 64;

// Each family is a scale mixture of Gaussians, so k is a normal vector times the factor returned here.
// Matern's density (1 + k^2 / nu)^-(nu + d/2) is Student's t, and the exponential's is Cauchy's.
double wave_scale(const Correlation& correlation, double u) {
  if (correlation.family == CorrelationFamily::gaussian) return std::sqrt(std::numbers::pi / 2);
  if (correlation.family == CorrelationFamily::exponential) return -1 / normal_quantile(u / 2);
  return std::sqrt(correlation.matern_nu / (2 * gamma_quantile(correlation.matern_nu, u)));
}

// In radians a cell.
std::array<double, 3> wave_vector(const FieldSpec& spec, const std::optional<RadialSpectrum>& spectrum,
                                  std::uint64_t seed, int mode) {
  const auto normal = four_normals(seed, Stream::direction, mode);
  const double u = uniform(seed, Stream::radius, mode);
  const double norm = std::hypot(normal[0], normal[1], spec.grid.dimensions == 3 ? normal[2] : 0);
  const double scale = spectrum ? std::exp(interpolate(spectrum->cdf, spectrum->log_wave_numbers, u)) / norm
                                : wave_scale(spec.correlation, u);
  std::array<double, 3> k{};
  for (int axis = 0; axis < spec.grid.dimensions; ++axis) {
    k[axis] = scale * normal[axis] * spec.grid.spacing / spec.correlation.lengths[axis];
  }
  return k;
}

// Writes amplitude * exp(i k (node + 1/2)) for the nodes of one axis, as a real and an imaginary column.
void fill_wave(Eigen::MatrixXf& waves, int column, double k, std::complex<double> amplitude) {
  std::complex<double> wave = amplitude * std::polar(1.0, k / 2);
  const std::complex<double> turn = std::polar(1.0, k);
  for (Eigen::Index node = 0; node < waves.rows(); ++node, wave *= turn) {
    waves(node, column) = static_cast<float>(wave.real());
    waves(node, column + 1) = static_cast<float>(wave.imag());
  }
}

}  // namespace

std::vector<float> randomization_field(const FieldSpec& spec, const std::vector<WeightedSeed>& seeds) {
  std::optional<RadialSpectrum> spectrum;
  if (spec.property) spectrum = radial_spectrum(spec.correlation, *spec.property, spec.grid.dimensions);
  const auto [nx, ny, nz] = spec.grid.counts;
  std::vector<float> field(spec.grid.size());
  std::array<std::array<double, 3>, batch> ks{};
  std::array<std::complex<double>, batch> amplitudes{};
  for (int first = 0; first < spec.modes; first += batch) {
    const int count = std::min(batch, spec.modes - first);
    Eigen::MatrixXf along_x(nx, 2 * count);
    Eigen::MatrixXf along_y(ny, 2 * count);
    for (int j = 0; j < count; ++j) {
      ks[j] = wave_vector(spec, spectrum, seeds.front().seed, first + j);
      const auto normal = four_normals(seeds, Stream::amplitude, first + j);
      amplitudes[j] = std::complex(normal[0], normal[1]) / std::sqrt(spec.modes);
      fill_wave(along_x, 2 * j, ks[j][0], 1);
    }
    // A mode is Re(conj(amplitude) exp(i k x)), so a plane is the product of its x and its y factors.
    for (int z = 0; z < nz; ++z) {
      for (int j = 0; j < count; ++j) {
        fill_wave(along_y, 2 * j, -ks[j][1], amplitudes[j] * std::polar(1.0, -ks[j][2] * (z + 0.5)));
      }
      Eigen::Map<Eigen::MatrixXf> plane(&field[static_cast<std::size_t>(z) * nx * ny], nx, ny);
      plane.noalias() += along_x * along_y.transpose();
    }
  }
  return field;
}

std::uint64_t randomization_memory(const Grid& grid) {
  // The two factors, and Eigen's packed copies of them.
  return 2 * sizeof(float) * 2 * batch * (static_cast<std::uint64_t>(grid.counts[0]) + grid.counts[1]);
}

}  // namespace firn::field::detail
