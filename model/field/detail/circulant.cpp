#include "model/field/detail/circulant.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

#include "common/threads/shares.hpp"
#include "model/field/detail/distortion.hpp"
#include "model/field/detail/random.hpp"

namespace firn::field::detail {
namespace {

// The Hartley transform of one line at a time.
class Hartley {
 public:
  explicit Hartley(int size) : size_(size), line_(size), spectrum_(size / 2 + 1) {
    fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  }

  // Transforms input(0), ..., input(size - 1) and writes the first `count` results, `stride` apart.
  template <typename Input, typename Real>
  void operator()(const Input& input, Real* output, std::size_t stride, int count) {
    for (int i = 0; i < size_; ++i) line_[i] = input(i);
    if (size_ == 1) {
      spectrum_[0] = line_[0];
    } else {
      fft_.fwd(spectrum_.data(), line_.data(), size_);
    }
    for (int k = 0; k < count; ++k) {
      const auto term = 2 * k <= size_ ? spectrum_[k] : std::conj(spectrum_[size_ - k]);
      output[k * stride] = static_cast<Real>(term.real() - term.imag());
    }
  }

 private:
  int size_;
  std::vector<double> line_;
  std::vector<std::complex<double>> spectrum_;
  Eigen::FFT<double> fft_;
};

int fold(int index, int size) { return std::min(index, size - index); }

// How many of an axis's wave numbers fold onto k.
int multiplicity(int k, int size) { return k == 0 || 2 * k == size ? 1 : 2; }

std::array<int, 3> halves(const Embedding& embedding) {
  const auto [mx, my, mz] = embedding.sizes;
  return {mx / 2 + 1, my / 2 + 1, mz / 2 + 1};
}

struct Image {
  int index;      // the lag, folded
  int count;      // 2 where the lags j and j - size fold onto one index and are equally long
  double square;  // of the scaled lag
};

std::vector<Image> images(const Embedding& embedding, int axis) {
  const int size = embedding.sizes[axis];
  std::vector<Image> result;
  for (int lag = 0; lag < size; ++lag) {
    const double h = lag * embedding.steps[axis];
    if (h > embedding.support) break;
    result.push_back({fold(lag, size), 2 * lag == size ? 2 : 1, h * h});
  }
  return result;
}

std::vector<double> periodic_kernel(const Embedding& embedding) {
  const auto [hx, hy, hz] = halves(embedding);
  std::vector<double> values(static_cast<std::size_t>(hx) * hy * hz);
  const auto xs = images(embedding, 0);
  const auto ys = images(embedding, 1);
  for (const Image& z : images(embedding, 2)) {
    for (const Image& y : ys) {
      double* row = &values[(static_cast<std::size_t>(z.index) * hy + y.index) * hx];
      for (const Image& x : xs) {
        const double h = std::sqrt(x.square + y.square + z.square);
        if (h > embedding.support) break;
        row[x.index] += x.count * y.count * z.count * embedding.kernel(h);
      }
    }
  }
  return values;
}

// Calls `transform(hartley, line)` for each of so many lines of one size.
template <class Transform>
void transform_lines(std::size_t lines, int size, int threads, Transform transform) {
  for_each_share(lines, threads, [&](std::size_t first, std::size_t end) {
    Hartley hartley(size);
    for (std::size_t line = first; line < end; ++line) transform(hartley, line);
  });
}

void transform_even(std::vector<double>& values, const Embedding& embedding, int threads) {
  std::size_t stride = 1;
  for (const int size : embedding.sizes) {
    if (size == 1) continue;
    const int half = size / 2 + 1;
    transform_lines(values.size() / half, size, threads, [&](Hartley& hartley, std::size_t number) {
      double* line = &values[number / stride * stride * half + number % stride];
      hartley([&](int i) { return line[fold(i, size) * stride] / size; }, line, stride, half);
    });
    stride *= half;
  }
}

}  // namespace

std::vector<double> mode_variances(const Embedding& embedding, int threads) {
  auto variances = periodic_kernel(embedding);
  transform_even(variances, embedding, threads);
  variances[0] += embedding.plateau;
  const auto [mx, my, mz] = embedding.sizes;
  const auto [hx, hy, hz] = halves(embedding);
  double negative = 0;
  auto variance = variances.begin();
  for (int z = 0; z < hz; ++z) {
    for (int y = 0; y < hy; ++y) {
      for (int x = 0; x < hx; ++x, ++variance) {
        if (*variance >= 0) continue;
        negative -= *variance * multiplicity(x, mx) * multiplicity(y, my) * multiplicity(z, mz);
        *variance = 0;
      }
    }
  }
  require_reachable(negative);
  return variances;
}

std::vector<float> circulant_field(const Grid& grid, const Embedding& embedding,
                                   const std::vector<WeightedSeed>& seeds, int threads) {
  auto amplitudes = mode_variances(embedding, threads);
  for (double& value : amplitudes) value = std::sqrt(value);
  const int mx = embedding.sizes[0];
  const int my = embedding.sizes[1];
  const int mz = embedding.sizes[2];
  const auto half = halves(embedding);
  const std::size_t nx = grid.counts[0];
  const std::size_t area = nx * grid.counts[1];

  // Each pass keeps only the sample's share of its axis, so the padded lattice is never held whole.
  std::vector<float> rows(nx * my);
  std::vector<float> planes(area * mz);
  for (int z = 0; z < mz; ++z) {
    transform_lines(my, mx, threads, [&](Hartley& along_x, std::size_t y) {
      const double* row =
          &amplitudes[(static_cast<std::size_t>(fold(z, mz)) * half[1] + fold(static_cast<int>(y), my)) *
                      half[0]];
      const std::uint64_t first_draw = (static_cast<std::uint64_t>(z) * my + y) * mx;
      std::array<double, 4> normals{};
      const auto noise = [&](int x) {
        const std::uint64_t draw = first_draw + x;
        if (x == 0 || draw % 4 == 0) normals = four_normals(seeds, Stream::noise, draw / 4);
        return row[fold(x, mx)] * normals[draw % 4];
      };
      along_x(noise, &rows[y * nx], 1, grid.counts[0]);
    });
    transform_lines(nx, my, threads, [&](Hartley& along_y, std::size_t x) {
      along_y([&](int y) { return rows[y * nx + x]; }, &planes[z * area + x], nx, grid.counts[1]);
    });
  }
  if (mz == 1) return planes;

  std::vector<float> field(grid.size());
  transform_lines(area, mz, threads, [&](Hartley& along_z, std::size_t i) {
    along_z([&](int z) { return planes[z * area + i]; }, &field[i], area, grid.counts[2]);
  });
  return field;
}

std::uint64_t circulant_memory(const Grid& grid, const Embedding& embedding) {
  const auto [mx, my, mz] = embedding.sizes;
  const auto [hx, hy, hz] = halves(embedding);
  const std::uint64_t nx = grid.counts[0];
  const std::uint64_t planes = mz == 1 ? 0 : nx * grid.counts[1] * mz;
  // A line's buffers and twiddle factors, or its images.
  constexpr std::uint64_t bytes_per_line_entry = 48;
  return sizeof(double) * hx * hy * hz + sizeof(float) * (nx * my + planes) +
         bytes_per_line_entry * (mx + my + mz);
}

}  // namespace firn::field::detail
