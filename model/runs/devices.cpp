#include "model/runs/devices.hpp"

#include <fmt/format.h>

#include <chrono>
#include <map>

#include "common/guarded.hpp"
#include "model/solver/engine/inertia.hpp"
#include "model/specimens/parts/grips.hpp"

namespace firn::model {
namespace {

// The queue asks for each run, and partial volumes take milliseconds in 3D.
Stencil stencil_for(Settings settings) {
  constexpr std::size_t most_kept = 100;
  using Kind = std::tuple<int, double, bool>;
  static Guarded<std::map<Kind, Stencil>> known;
  const Kind kind{static_cast<int>(settings.number("dimensions")), settings.number("m"),
                  settings.flag("partial_volumes")};
  const auto stencils = known.lock();
  if (stencils->size() > most_kept) stencils->clear();
  const auto [entry, is_new] = stencils->try_emplace(kind);
  if (is_new) entry->second = std::apply(make_stencil, kind);
  return entry->second;
}

// On a square of so many nodes a side. `steps` are timed together, for at least so many seconds in all.
double updates_a_second(Device* device, int side, std::size_t steps, double seconds) {
  using Clock = std::chrono::steady_clock;
  const auto since = [](Clock::time_point start) {
    return std::chrono::duration<double>(Clock::now() - start).count();
  };
  const Sample sample{.lattice = {2, side, side, 1, 1e-3},
                      .horizon = 4e-3,
                      .youngs_modulus = {3e6},
                      .density = {200},
                      .critical_stretch = {0.007}};
  const Solid body = make_solid(sample);
  const Rig nothing_held;
  const auto engine = make_engine(device, body, nothing_held, physical_inertia(body, sample.density).mobility,
                                  Precision::single_precision, 1);
  engine->foresee_with([](std::size_t most) { return std::vector<Motion>(most); });
  std::vector<double> times;
  for (const auto start = Clock::now(); times.size() < 5 || since(start) < seconds;) {
    const auto before = Clock::now();
    for (std::size_t step = 0; step < steps; ++step) engine->step({});
    times.push_back(since(before));
  }
  // The median ignores the steps that another process interrupted.
  std::ranges::sort(times);
  return static_cast<double>(body.bonds * steps) / times[times.size() / 2];
}

}  // namespace

std::string bar_to_devices(Settings settings) {
  if (!settings.is("test", "tension")) return fmt::format("test = \"{}\"", settings.text("test"));
  if (settings.is("loading", "elastic")) return "loading = \"elastic\"";
  if (settings.is("bond_rule", "series")) return "bond_rule = \"series\"";
  if (softens(settings)) return "softening";
  if (settings.has("displacement_path")) return "displacement_path";
  if (settings.number_or("gravity", 0) > 0) return "gravity";
  if (is_frictional(settings)) return has_envelope(settings) ? "compressive_strength" : "crack_friction";
  if (settings.has("crushing_stretch")) return "crushing_stretch";
  if (settings.flag("crack_closure")) return "crack_closure";
  if (const Elasticity elasticity = elasticity_of(settings); elasticity.bulk_ratio() != 1) {
    return std::string("a poissons_ratio other than ") + (elasticity.dimensions() == 3 ? "1/4 in 3D"
                                                          : elasticity.is_plane_strain()
                                                              ? "1/4 in plane strain"
                                                              : "1/3 in plane stress");
  }
  if (settings.number("m") > most_device_reach + horizon_tie)
    return fmt::format("m over {}", most_device_reach);
  return {};
}

void require_suits_devices(Settings settings) {
  if (const std::string bar = bar_to_devices(settings); !bar.empty())
    throw std::invalid_argument("a GPU cannot compute a run with " + bar + "; leave out --gpu");
}

std::int64_t memory_on_device(Settings settings, const Safeguards& safeguards) {
  return memory_on_device(lattice_of(settings), stencil_for(settings), grip_rows(settings.number("m")),
                          safeguards.double_precision ? Precision::double_precision : precision_of(settings));
}

std::optional<std::int64_t> memory_on(const Device::Facts& device, Settings settings) {
  if (!bar_to_devices(settings).empty() ||
      (precision_of(settings) == Precision::double_precision && !device.has_double_precision))
    return std::nullopt;
  const std::int64_t memory = memory_on_device(settings);
  return memory <= device.largest_run ? std::optional(memory) : std::nullopt;
}

double measure_speed(Device& device) {
  constexpr double nodes_a_unit = 4096;
  const double nodes = std::min(1e6, nodes_a_unit * std::max(1, device.facts().compute_units));
  return updates_a_second(&device, static_cast<int>(std::sqrt(nodes)), 16, 0.05);
}

double measure_speed() { return updates_a_second(nullptr, 160, 1, 0.02); }

double speed_of_runs(double device, double cores) {
  // Of a small run's time on one core: its field, its bonds, its visits to the device and its results. That
  // is 0.1 in dynamic loading, and 0.3 in quasi-static.
  constexpr double share_on_host = 0.2;
  // Of the device's work: the rest is steps that were foreseen wrongly, and waiting.
  constexpr double useful_share = 0.6;
  return std::min(useful_share * device, cores / share_on_host);
}

void declare_gpu(Command& command, std::string* name) {
  command
      .option("--gpu", name,
              "Also use a GPU: the first, or by a part of its name; 'any' takes a processor too")
      .value_name("[NAME]")
      .alone_means(first_gpu);
}

}  // namespace firn::model
