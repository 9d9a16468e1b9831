// One core's peak of fused multiply-adds, for the SIMD target in FIRN_SIMD.
#include <benchmark/benchmark.h>

#include <cstdlib>

#include "model/solver/engine/simd/simd.hpp"
#include "model/solver/engine/simd/simd_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/benchmarks/arithmetic_peak.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace firn::HWY_NAMESPACE {

// Returns the floating-point operations done. Twelve independent chains hide any unit's latency.
double multiply_add(float* sink) {
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr int chains = 12, rounds = 100'000;
  const hn::ScalableTag<float> d;
  const auto factor = hn::Set(d, *sink);
  hn::Vec<decltype(d)> sums[chains];
  for (int i = 0; i < chains; ++i) sums[i] = hn::Set(d, static_cast<float>(i));
  for (int round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& sum : sums) sum = hn::MulAdd(factor, factor, sum);
  }
  for (const auto& sum : sums) *sink += hn::GetLane(sum) * 1e-30F;
  return 2.0 * chains * rounds * static_cast<double>(hn::Lanes(d));
}

}  // namespace firn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace firn {

HWY_EXPORT(multiply_add);

void single_precision_peak(benchmark::State& state) {
  float sink = 0.5;
  double operations = 0;
  while (state.KeepRunning()) operations += HWY_DYNAMIC_DISPATCH(multiply_add)(&sink);
  state.counters["flops"] = benchmark::Counter(operations, benchmark::Counter::kIsRate);
}
BENCHMARK(single_precision_peak);

}  // namespace firn

int main(int argc, char** argv) {
  const char* target = std::getenv("FIRN_SIMD");
  firn::model::choose_simd_target(target == nullptr ? "" : target);
  benchmark::Initialize(&argc, argv);
  benchmark::RunSpecifiedBenchmarks();
}
#endif
