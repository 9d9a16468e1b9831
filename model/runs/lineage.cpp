#include "model/runs/lineage.hpp"

#include <fmt/format.h>

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace firn::model {

std::string lineage_text(std::span<const Ancestor> ancestors) {
  std::string text;
  for (const auto& [seed, stride] : ancestors)
    text += fmt::format("{}{} {}", text.empty() ? "" : " ", seed, stride);
  return text;
}

std::vector<field::WeightedSeed> seeds_of_field(const Record& settings, std::uint64_t seed) {
  std::vector<field::WeightedSeed> seeds;
  std::istringstream text(to_text(settings[lineage]));
  double share = 1;  // of the next seed
  while (!(text >> std::ws).eof()) {
    std::uint64_t ancestor = 0;
    int stride = 0;
    if (!(text >> ancestor >> stride) || stride < 1 || stride > 100)
      throw std::invalid_argument("the run's lineage is not a list of seeds and strides");
    seeds.push_back({ancestor, share});
    share = stride / 100.0;
    for (field::WeightedSeed& earlier : seeds) earlier.weight *= std::sqrt(1 - share * share);
  }
  seeds.push_back({seed, share});
  return seeds;
}

}  // namespace firn::model
