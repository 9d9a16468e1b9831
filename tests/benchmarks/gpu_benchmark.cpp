// A device against one core of its host, in whole runs. It needs no server and no file, so it can be carried
// to any machine. The exit status is 1 if a target is missed.
#include <fmt/format.h>

#include <atomic>
#include <chrono>
#include <future>
#include <map>

#include "model/runs/devices.hpp"
#include "model/solver/engine/simd/simd.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using Clock = std::chrono::steady_clock;

double since(Clock::time_point start) { return std::chrono::duration<double>(Clock::now() - start).count(); }

Record notched(double size, int dimensions, const std::string& loading) {
  Record given{{"size", size}, {"alpha", 0.5}, {"notch_half_length", size / 25}, {"loading", loading}};
  given.set("dimensions", static_cast<double>(dimensions));
  return spec_for(given);
}

struct Timing {
  double set_up = 0;  // until the sample moves: its field, its bonds, its time step and its first solve
  double stepping = 0, steps = 0;
};

// With `enough` seconds of steps, it gives the run up.
Timing time_run(const Record& spec, const Means& means, double enough = HUGE_VAL) {
  struct Enough {};
  const auto start = Clock::now();
  Timing timing;
  const auto observe = [&](const Progress& progress, const Scales&) {
    if (progress.curve.empty() || progress.curve.last().strain == 0) return;
    if (timing.set_up == 0) return void(timing.set_up = since(start));
    timing.steps += 1;
    if (since(start) - timing.set_up > enough) throw Enough();
  };
  try {
    compute_run(spec, 1, {}, means, observe);
  } catch (const Enough&) {
  }
  timing.stepping = since(start) - timing.set_up;
  return timing;
}

class Benchmark {
 public:
  explicit Benchmark(const std::string& name) : device_(name) {
    const double speed = measure_speed(device_);
    fmt::print("{}: {:.3g} bond updates a second. One of {} cores with {}: {:.3g}.\n", device_.facts().name,
               speed, cores_, simd_target(), measure_speed());
  }

  // A core would take many minutes. So it does the set-up and some seconds of steps, and the rest is in
  // proportion.
  void large(double size, int dimensions, const std::string& loading) {
    constexpr double seconds_of_steps = 4, target = 50;
    warm_up(dimensions, loading);
    const Record spec = notched(size, dimensions, loading);
    const Timing device = time_run(spec, {cores_, &device_});
    fmt::print("  device: {:.2f} s to set up, and {:.2f} s for {} steps\n", device.set_up, device.stepping,
               device.steps);
    const Timing core = time_run(spec, 1, seconds_of_steps);
    const double stepping = core.stepping / core.steps * device.steps;
    fmt::print("  core: {:.1f} s to set up, and {:.0f} s for as many\n", core.set_up, stepping);
    judge("the steps", stepping / device.stepping, target);
    judge("the whole run", (core.set_up + stepping) / (device.set_up + device.stepping), target);
  }

  void sweep(const std::string& loading) {
    constexpr int on_a_core = 30, runs_a_place = 8;
    constexpr double size = 0.1, target = 30;
    warm_up(2, loading);
    const Record spec = notched(size, 2, loading);
    const int at_once = runs_at_once(device_.facts());
    const int runs = std::max(on_a_core, runs_a_place * at_once);
    std::vector<double> peaks(runs);
    const auto peak_of = [&](int run, const Means& means) {
      return compute_run(spec, run + 1, {}, means).summary.number("peak_stress");
    };
    auto start = Clock::now();
    const std::clock_t busy_before = std::clock();
    std::atomic<int> next = 0;
    std::vector<std::future<void>> threads(at_once);
    for (auto& thread : threads) {
      thread = std::async(std::launch::async, [&] {
        for (int run = 0; (run = next++) < runs;) peaks[run] = peak_of(run, {1, &device_});
      });
    }
    for (auto& thread : threads) thread.get();
    const double on_device = since(start) / runs;
    fmt::print("  device: {:.2f} ms a run, of {} with {} at once, which kept {:.1f} cores busy\n",
               1e3 * on_device, runs, at_once,
               static_cast<double>(std::clock() - busy_before) / CLOCKS_PER_SEC / since(start));
    start = Clock::now();
    double sum = 0, device_sum = 0;
    for (int run = 0; run < on_a_core; ++run) {
      sum += peak_of(run, 1);
      device_sum += peaks[run];
    }
    const double on_core = since(start) / on_a_core, shift = 100 * (device_sum / sum - 1);
    fmt::print("  core: {:.0f} ms a run\n", 1e3 * on_core);
    judge("the sweep", on_core / on_device, target);
    constexpr double most_shift = 0.5;
    fmt::print("  the mean peak of {} fields differs by {:+.3f} %{}\n", on_a_core, shift,
               verdict(std::abs(shift) <= most_shift));
  }

  bool has_missed() const { return missed_; }

 private:
  // Compiling a program is no part of a run.
  void warm_up(int dimensions, const std::string& loading) {
    time_run(notched(0.024, dimensions, loading), {1, &device_}, 0);
  }

  const char* verdict(bool met) {
    missed_ = missed_ || !met;
    return met ? "" : ", MISSED";
  }

  void judge(const char* what, double ratio, double target) {
    fmt::print("  {}: {:.1f} times as fast (the target is {}{})\n", what, ratio, target,
               verdict(ratio >= target));
  }

  Device device_;
  const int cores_ = static_cast<int>(std::thread::hardware_concurrency());
  bool missed_ = false;
};

int run(const std::vector<std::string>& arguments) {
  using Section = std::function<void(Benchmark&, const std::string&)>;
  const std::map<std::string, Section> sections{
      {"plate", [](Benchmark& on, const std::string& loading) { on.large(1.6, 2, loading); }},
      {"cube", [](Benchmark& on, const std::string& loading) { on.large(0.128, 3, loading); }},
      {"sweep", &Benchmark::sweep}};
  std::vector<std::string> chosen;
  std::string device = first_gpu;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] == "--gpu" && i + 1 < arguments.size()) {
      device = arguments[++i];
    } else if (sections.contains(arguments[i])) {
      chosen.push_back(arguments[i]);
    } else {
      throw std::invalid_argument("usage: gpu_benchmark [--gpu NAME] [plate] [cube] [sweep]");
    }
  }
  if (chosen.empty()) chosen = {"sweep", "plate", "cube"};
  Benchmark benchmark(device);
  for (const std::string& name : chosen) {
    for (const char* loading : {"dynamic", "quasi-static"}) {
      fmt::print("{}, {}\n", name, loading);
      sections.at(name)(benchmark, loading);
    }
  }
  return benchmark.has_missed() ? 1 : 0;
}

}  // namespace
}  // namespace firn::model

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  try {
    return firn::model::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "gpu_benchmark: {}\n", error.what());
    return 2;
  }
}
