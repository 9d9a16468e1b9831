#include <benchmark/benchmark.h>

#include "model/field/gaussian_field.hpp"

namespace firn::field {
namespace {

void generate(benchmark::State& state, Generator generator) {
  const auto dimensions = static_cast<int>(state.range(0));
  const auto side = static_cast<int>(state.range(1));
  const auto length = static_cast<double>(state.range(2));
  const FieldSpec spec{.grid = {{side, side, dimensions == 3 ? side : 1}, dimensions},
                       .correlation = {.lengths = {length, length, length}},
                       .generator = generator};
  std::uint64_t seed = 0;
  while (state.KeepRunning()) benchmark::DoNotOptimize(gaussian_field(spec, ++seed));
  state.counters["peak_MB"] = static_cast<double>(peak_memory(spec)) / 1e6;
}

void cases(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"dimensions", "side", "length"})->Unit(benchmark::kMillisecond);
  benchmark->Args({2, 400, 4})
      ->Args({2, 400, 400})
      ->Args({2, 1600, 4})
      ->Args({3, 100, 4})
      ->Args({3, 100, 100});
}

BENCHMARK_CAPTURE(generate, circulant, Generator::circulant)->Apply(cases);
BENCHMARK_CAPTURE(generate, randomization, Generator::randomization)->Apply(cases);

}  // namespace
}  // namespace firn::field
