// Planes of a run's damage and material.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "common/format.hpp"
#include "model/parameters/maps.hpp"
#include "model/parameters/settings.hpp"
#include "server/core.hpp"
#include "server/results/stored.hpp"
#include "server/web/routes.hpp"

namespace firn::web {
namespace {

using storage::Database;

// These take the server's memory and time, which no worker's limits guard.
constexpr std::int64_t most_damage_nodes = 1 << 26;
constexpr std::int64_t most_material_nodes = 1 << 22;

struct Volume {
  model::Lattice lattice;
  std::vector<float> values;
  bool damage = false;
};

void require_small(const model::Lattice& lattice, std::int64_t most, const char* instead) {
  if (static_cast<std::int64_t>(lattice.nodes()) <= most) return;
  throw std::invalid_argument(
      fmt::format("the page draws this for up to {}; use '{}'", counted(most, "node"), instead));
}

// Pores are NaN.
std::vector<float> damage_of(storage::Store& store, std::int64_t run, const Record& settings, bool at_peak) {
  const model::Lattice lattice = model::lattice_of(settings);
  require_small(lattice, most_damage_nodes, "firn export");
  const storage::RunResult result = store.read([&](Database& db) { return load_result(db, run, true); });
  const std::string& frame = at_peak ? result.peak_damage : result.final_damage;
  if (frame.empty()) throw NotFound(fmt::format("run {} has no damage map until it is done", run));
  std::vector<float> damage = decompress_floats(frame, lattice.nodes());
  const std::vector<bool> pores = model::pores_of(settings, server::maps_in(store));
  for (std::size_t node = 0; node < damage.size(); ++node) damage[node] = pores[node] ? NAN : damage[node];
  return damage;
}

// The store keeps no fields, since a run's seed makes them again. Pores are NaN.
std::vector<float> material_of(Sources& sources, std::int64_t run, const storage::RunSpec& spec,
                               model::Property model::Sample::*member) {
  require_small(model::lattice_of(spec.settings), most_material_nodes, "firn field");
  if (spec.solver_version != model::numerical_version)
    throw NotFound(
        "another version of Firn made this run's material, and only that version can make it again");
  const auto make = [&] {
    return sources.core.analyses.take(
        [&] { return model::make_sample(spec.settings, spec.seed, server::maps_in(sources.core.store)); });
  };
  const auto sample = sources.samples.get(std::to_string(run), {}, make).result;
  const model::Property& property = (*sample).*member;
  std::vector<float> values(sample->lattice.nodes());
  for (std::size_t node = 0; node < values.size(); ++node)
    values[node] = sample->is_pore(node) ? NAN : static_cast<float>(property.mean * property.factor(node));
  return values;
}

Volume load_volume(Sources& sources, std::int64_t run, const std::string& name) {
  static const std::map<std::string, model::Property model::Sample::*> properties = {
      {"youngs_modulus", &model::Sample::youngs_modulus},
      {"density", &model::Sample::density},
      {"critical_stretch", &model::Sample::critical_stretch},
      {"tensile_strength", &model::Sample::tensile_strength}};
  const storage::RunSpec spec =
      sources.core.store.read([&](Database& db) { return server::spec_of(db, run); });
  const model::Lattice lattice = model::lattice_of(spec.settings);
  if (name == "peak_damage" || name == "final_damage")
    return {lattice, damage_of(sources.core.store, run, spec.settings, name == "peak_damage"), true};
  if (!properties.contains(name)) {
    throw std::invalid_argument(
        "there is no field '" + name +
        "'; choose peak_damage, final_damage, youngs_modulus, density, critical_stretch or tensile_strength");
  }
  if (!spec.settings.has(name)) throw NotFound(fmt::format("run {} has no {}", run, name));
  return {lattice, material_of(sources, run, spec, properties.at(name))};
}

// The nodes behind one pixel. Damage shows its largest value, so that no crack fades; a material its mean.
struct Pixel {
  float largest = 0, sum = 0, count = 0;

  void add(float value) {
    if (std::isnan(value)) return;
    largest = std::max(largest, value);
    sum += value;
    ++count;
  }
  float value(bool damage) const { return count == 0 ? NAN : damage ? largest : sum / count; }
};

}  // namespace

Reply map_view(Sources& sources, const Request& request) {
  // The lattice's axes that run across, up and into the picture.
  static const std::map<std::string, std::array<int, 3>> planes = {
      {"xy", {0, 1, 2}}, {"zy", {2, 1, 0}}, {"xz", {0, 2, 1}}};
  const auto plane = planes.find(request.text("plane", "xy"));
  if (plane == planes.end()) throw std::invalid_argument("plane must be xy, zy or xz");
  const auto [across, up, into] = plane->second;
  const std::int64_t size = request.integer("size", 512, 1, 2048);
  const Volume volume =
      load_volume(sources, request.integer("run", 0, 1), request.text("field", "final_damage"));
  const std::array<std::int64_t, 3> counts{volume.lattice.columns, volume.lattice.rows,
                                           volume.lattice.layers};
  const bool whole = request.text("slice") == "all";
  const std::int64_t first = whole ? 0 : request.integer("slice", counts[into] / 2, 0, counts[into] - 1);
  const std::int64_t end = whole ? counts[into] : first + 1;

  const std::int64_t columns = std::min(counts[across], size);
  const std::int64_t rows = std::min(counts[up], size);
  std::vector<Pixel> pixels(columns * rows);
  std::array<int, 3> at{};
  for (at[into] = static_cast<int>(first); at[into] < end; ++at[into]) {
    for (at[up] = 0; at[up] < counts[up]; ++at[up]) {
      for (at[across] = 0; at[across] < counts[across]; ++at[across]) {
        pixels[at[up] * rows / counts[up] * columns + at[across] * columns / counts[across]].add(
            volume.values[volume.lattice.index(at[0], at[1], at[2])]);
      }
    }
  }
  std::vector<float> values(pixels.size());
  std::ranges::transform(pixels, values.begin(),
                         [&](const Pixel& pixel) { return pixel.value(volume.damage); });
  return {.type = "application/octet-stream",
          .body = std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float)),
          .headers = {{"Firn-Shape", fmt::format("{} {}", rows, columns)}}};
}

}  // namespace firn::web
