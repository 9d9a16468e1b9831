// Prints, for several tests, a name and the time with events over that without. machine.py reads it.
#include <fmt/core.h>

#include <chrono>

#include "model/specimens/specimen.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

// The least of many turns, since anything else on the machine only adds time.
double cost_of_recording(const Record& spec) {
  using Clock = std::chrono::steady_clock;
  const Sample sample = make_sample(spec, 1, {});
  const Rig rig = specimen_of(spec).rig(spec);
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};
  for (const auto end = Clock::now() + std::chrono::seconds(8); Clock::now() < end;) {
    for (const int records : {0, 1}) {
      const auto start = Clock::now();
      run_test(sample, rig, loading_of(spec), {.records_events = records == 1});
      least.at(records) =
          std::min(least.at(records), std::chrono::duration<double>(Clock::now() - start).count());
    }
  }
  return least[1] / least[0];
}

}  // namespace
}  // namespace firn::model

int main() try {
  using namespace firn;
  const Record rough{{"size", 0.1}, {"alpha", 0.5}, {"loading", std::string("quasi-static")}};
  const std::pair<const char*, Record> cases[] = {{"a plate", {}},
                                                  {"a small plate", {{"size", 0.032}}},
                                                  {"a dynamic plate", {{"loading", std::string("dynamic")}}},
                                                  {"a very rough plate", {{"alpha", 1.2}}},
                                                  {"a crushed plate", {{"test", std::string("compression")}}},
                                                  {"a cube", {{"dimensions", 3.0}, {"size", 0.024}}}};
  for (const auto& [name, changes] : cases)
    fmt::print("{}\t{}\n", name, model::cost_of_recording(model::spec_for(model::with(rough, changes))));
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
