#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace firn::field {

// The grey levels of a scan, gathered in one pass. Its bins widen as the range grows, so that whole numbers
// of up to 16 bits are counted exactly.
class Histogram {
 public:
  struct Bin {
    double level = 0;  // its lower edge; of the first and the last, the extreme level
    double share = 0;  // of all voxels
  };

  explicit Histogram(bool whole_numbers);

  // At least one, and all finite.
  void add(std::span<const float> levels);

  // Those that hold anything, ascending.
  std::vector<Bin> bins() const;

 private:
  void cover(float least, float most);

  std::vector<std::uint64_t> counts_;
  double width_, origin_ = 0;
  float least_, most_;
};

// Otsu's threshold, which gives the two classes the least variance: halfway between their nearest levels.
// Needs two bins or more.
double otsu_threshold(const std::vector<Histogram::Bin>& bins);

// The share of voxels that are nearer to the threshold than a tenth of the way from one class's mean to the
// other's. It is small where the threshold lies in a valley.
double doubtful_share(const std::vector<Histogram::Bin>& bins, double threshold);

}  // namespace firn::field
