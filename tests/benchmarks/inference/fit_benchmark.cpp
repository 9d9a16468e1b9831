#include <benchmark/benchmark.h>
#include <cmath>
#include <numbers>

#include "server/inference/candidates.hpp"
#include "server/inference/detail/random.hpp"
#include "server/inference/prediction.hpp"
#include "server/inference/trend.hpp"
#include "server/inference/weibull.hpp"

namespace firn::inference {
namespace {

// 10,000 runs over three alphas, three sizes and `lengths` notch lengths from 1 to 64 mm.
Dataset runs(int lengths) {
  detail::Random random(1, 0);
  std::vector<Cell> alphas, sizes, notches, stresses;
  for (int run = 0; run < 10'000; ++run) {
    const double alpha = 0.5 * (run % 3);
    const double size = 0.1 * (1 + run / 3 % 3);
    const double notch = 0.001 * std::pow(64, run % lengths / (lengths - 1.0));
    const double a0 = 0.002 + 0.1 * alpha * size;
    alphas.emplace_back(alpha);
    sizes.emplace_back(size);
    notches.emplace_back(notch);
    stresses.emplace_back(1200 / std::sqrt(std::numbers::pi * (a0 + notch)) *
                          std::exp(0.1 * random.normal()));
  }
  Dataset data;
  data.add_column("alpha", alphas);
  data.add_column("size", sizes);
  data.add_column("notch_half_length", notches);
  data.add_column("peak_stress", stresses);
  return data;
}

void irwin(benchmark::State& state, const char* text, int lengths) {
  const Dataset data = runs(lengths);
  const std::vector<Model> models = *text ? parse_models({text}, law_named("irwin"), data.names())
                                          : default_models(law_named("irwin"), {"alpha", "size"});
  const FitOptions options{.resamples = static_cast<int>(state.range(0))};
  while (state.KeepRunning()) benchmark::DoNotOptimize(fit_models(data, models, options));
}

void weibull(benchmark::State& state) {
  const Dataset data = runs(7);
  const FitOptions options{.resamples = static_cast<int>(state.range(0))};
  while (state.KeepRunning())
    benchmark::DoNotOptimize(fit_weibull(data, {"alpha", "size", "notch_half_length"}, options));
}

void trend(benchmark::State& state) {
  const Dataset data = runs(7);
  const TrendOptions options{.axis = "size", .group_by = {"alpha", "notch_half_length"}};
  while (state.KeepRunning()) benchmark::DoNotOptimize(test_trend(data, options));
}

// With the test on the largest size.
void prediction(benchmark::State& state) {
  detail::Random random(1, 0);
  std::vector<Specimen> specimens;
  for (int run = 0; run < 10'000; ++run) {
    const double size = 1 << run % 4;
    specimens.push_back({size, std::pow(size, -0.2) * std::exp(random.gumbel() / 10)});
  }
  while (state.KeepRunning()) {
    const Predictor predictor(specimens, {});
    benchmark::DoNotOptimize(predictor.at(24, 0.05));
    benchmark::DoNotOptimize(predictor.hold_out({0.05}));
  }
}

void with_and_without_bootstrap(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("resamples")->Arg(0)->Arg(1000)->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(irwin, sweep, "a0 ~ alpha + size", 7)->Apply(with_and_without_bootstrap);
BENCHMARK_CAPTURE(irwin, default_models, "", 7)->Apply(with_and_without_bootstrap);
BENCHMARK_CAPTURE(irwin, distinct_notches, "Kc ~ 1", 10'000)->Apply(with_and_without_bootstrap);
BENCHMARK(weibull)->Apply(with_and_without_bootstrap);
BENCHMARK(prediction)->Unit(benchmark::kMillisecond);
BENCHMARK(trend)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace firn::inference
