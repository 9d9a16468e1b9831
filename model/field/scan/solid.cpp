#include "model/field/scan/solid.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <deque>
#include <limits>
#include <numeric>

namespace firn::field {
namespace {

std::size_t words_in_row(const Voxels& counts) { return (counts[0] + 63) / 64; }

using EightCounts = std::array<std::uint32_t, 8>;
constexpr auto bits_of_byte = [] {
  std::array<EightCounts, 256> bits{};
  for (unsigned byte = 0; byte < bits.size(); ++byte) {
    for (unsigned bit = 0; bit < 8; ++bit) bits[byte][bit] = byte >> bit & 1;
  }
  return bits;
}();

void add_bits(std::span<const std::uint64_t> row, std::uint32_t* counts) {
  for (const std::uint64_t word : row) {
    for (int shift = 0; shift < 64; shift += 8, counts += 8) {
      const EightCounts bits = bits_of_byte[word >> shift & 255];
      for (int bit = 0; bit < 8; ++bit) counts[bit] += bits[bit];
    }
  }
}

// Sums layers of `size` counts over each extent, as the difference of two running sums. `add(place, sums)`
// adds one layer, and is not called in the gaps. `emit(index, sums)` gets each extent's in turn.
template <class Count, class Add, class Emit>
void sum_over(const Extents& extents, std::size_t size, Add add, Emit emit) {
  std::vector<Count> running(size);
  std::deque<std::vector<Count>> at_begin;
  std::size_t begun = 0, ended = 0;
  for (int place = 0; ended < extents.size(); ++place) {
    if (begun == ended) place = extents[begun].begin;
    for (; begun < extents.size() && extents[begun].begin == place; ++begun) at_begin.push_back(running);
    add(place, running);
    for (; ended < begun && extents[ended].end == place + 1; ++ended) {
      std::vector<Count>& sums = at_begin.front();
      std::ranges::transform(running, sums, sums.begin(), std::minus());
      emit(ended, sums);
      at_begin.pop_front();
    }
  }
}

}  // namespace

bool Solid::can_hold(const Voxels& counts) {
  return 64 * words_in_row(counts) * counts[1] * counts[2] <= most_voxels;
}

Solid::Solid(const Voxels& counts)
    : counts_(counts), row_words_(words_in_row(counts)), words_(first_word(0, counts[2])) {}

void Solid::set_slice(int z, std::span<const float> levels, double threshold, bool invert) {
  // The largest float that is not over the threshold parts the levels just as that does.
  auto last_dark = static_cast<float>(threshold);
  if (last_dark > threshold) last_dark = std::nextafter(last_dark, std::numeric_limits<float>::lowest());
  std::vector<std::uint8_t> flags(64 * row_words_);
  const std::size_t columns = counts_[0];
  for (int y = 0; y < counts_[1]; ++y) {
    std::ranges::transform(levels.subspan(y * columns, columns), flags.begin(),
                           [=](float level) { return (level > last_dark) != invert; });
    std::uint64_t* words = &words_[first_word(y, z)];
    for (std::size_t x = 0; x < flags.size(); x += 8) {
      // The product gathers the lowest bits of eight bytes in its highest byte.
      static_assert(std::endian::native == std::endian::little);
      std::uint64_t eight = 0;
      std::memcpy(&eight, &flags[x], sizeof eight);
      words[x / 64] |= eight * 0x0102040810204080 >> 56 << x % 64;
    }
    for (const std::uint64_t word : row(y, z)) solid_voxels_ += std::popcount(word);
  }
}

double Solid::share() const {
  return static_cast<double>(solid_voxels_) / counts_[0] / counts_[1] / counts_[2];
}

Map solid_shares(const Solid& solid, const std::array<Extents, 3>& extents) {
  const Extents &xs = extents[0], &ys = extents[1], &zs = extents[2];
  const auto length = [](const Extent& extent) { return static_cast<double>(extent.end - extent.begin); };
  Map map{{static_cast<int>(xs.size()), static_cast<int>(ys.size()), static_cast<int>(zs.size())}};
  map.values.reserve(xs.size() * ys.size() * zs.size());
  const std::size_t columns = 64 * words_in_row(solid.counts());
  std::vector<std::uint32_t> before(columns + 1);
  const auto add_slice = [&](int z, std::vector<std::uint64_t>& plane) {
    sum_over<std::uint32_t>(
        ys, columns, [&](int y, std::vector<std::uint32_t>& sums) { add_bits(solid.row(y, z), sums.data()); },
        [&](std::size_t row, const std::vector<std::uint32_t>& sums) {
          std::partial_sum(sums.begin(), sums.end(), before.begin() + 1);
          for (std::size_t x = 0; x < xs.size(); ++x)
            plane[row * xs.size() + x] += before[xs[x].end] - before[xs[x].begin];
        });
  };
  sum_over<std::uint64_t>(zs, xs.size() * ys.size(), add_slice, [&](std::size_t z, const auto& plane) {
    auto count = plane.begin();
    for (const Extent& y : ys) {
      for (const Extent& x : xs)
        map.values.push_back(
            static_cast<float>(static_cast<double>(*count++) / (length(x) * length(y) * length(zs[z]))));
    }
  });
  return map;
}

std::array<Extents, 3> cells_of(const Voxels& counts, const Voxels& window) {
  std::array<Extents, 3> cells;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t side = counts[axis],
                       count = std::max(1L, std::lround(1.0 * counts[axis] / window[axis]));
    for (std::int64_t cell = 0; cell < count; ++cell)
      cells[axis].push_back(
          {static_cast<int>(cell * side / count), static_cast<int>((cell + 1) * side / count)});
  }
  return cells;
}

bool has_empty_corners(const Solid& solid) {
  // A circle that touches the sides leaves squares of 0.146 of them empty.
  constexpr int corners_per_side = 8, least_corner = 4;
  constexpr double stray_share = 0.01;
  const Voxels& counts = solid.counts();
  const double share = solid.share();
  for (int along = 0; along < 3; ++along) {
    std::array<Extents, 3> corners;
    bool telling = true;
    for (int axis = 0; axis < 3; ++axis) {
      const int side = counts[axis], corner = side / corners_per_side;
      corners[axis] = axis == along ? Extents{{0, side}} : Extents{{0, corner}, {side - corner, side}};
      telling = telling && (axis == along || corner >= least_corner);
    }
    if (telling && std::ranges::max(solid_shares(solid, corners).values) < stray_share * share) return true;
  }
  return false;
}

}  // namespace firn::field
