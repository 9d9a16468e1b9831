#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace firn::field {

// With h = |(dx / lx, dy / ly, dz / lz)|, in the conventions of GSTools (gstools.covmodel.models):
enum class CorrelationFamily : std::uint8_t {
  exponential,  // exp(-h)
  gaussian,     // exp(-pi h^2 / 4)
  matern,       // 2^(1 - nu) / Gamma(nu) (sqrt(nu) h)^nu K_nu(sqrt(nu) h)

  // The first release's spellings.
  kExponential = exponential,
  kGaussian = gaussian,
  kMatern = matern,
};

struct Correlation {
  CorrelationFamily family = CorrelationFamily::exponential;
  std::array<double, 3> lengths{1, 1, 1};  // in the unit of the grid's spacing; z is ignored in 2D
  double matern_nu = 1;                    // from 0.2 to 30
};

// "exponential", "gaussian" or "matern", and back. An unknown name throws std::invalid_argument.
std::string_view name(CorrelationFamily family);
CorrelationFamily correlation_family(std::string_view name);

// Throws std::invalid_argument for a length or a smoothness out of range.
void check(const Correlation& correlation, int dimensions);

// The correlation at the scaled distance h >= 0.
double correlation_at(const Correlation& correlation, double h);

// The scaled distance past which the correlation is under `level`, for 0 < level < 1.
double correlation_range(const Correlation& correlation, double level);

}  // namespace firn::field
