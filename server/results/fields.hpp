#pragma once

#include <string>
#include <vector>

#include "model/solver/material/sample.hpp"
#include "storage/runs.hpp"
#include "storage/store.hpp"

// A value for each node of a stored run. Bad input throws std::invalid_argument.
namespace firn::server {

struct Field {
  model::Lattice lattice;
  std::vector<float> values;
};

/// The store keeps no material, since a run's seed and maps make it again. That takes tens of bytes a node of
/// the server's own memory.
inline constexpr std::size_t most_material_nodes = std::size_t{1} << 24;

inline bool is_damage(const std::string& name) { return name == "peak_damage" || name == "final_damage"; }

/// Takes the names of v1::FieldRequest.
Field field_of(storage::Store& store, std::int64_t run, const std::string& name);

}  // namespace firn::server
