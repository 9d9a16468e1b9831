#include "server/results/wire.hpp"

#include "common/rpc/wire.hpp"

namespace firn::server {

v1::RunSpec to_wire(const storage::RunSpec& spec) {
  v1::RunSpec wire;
  rpc::to_wire(spec.settings, wire.mutable_settings());
  wire.set_seed(spec.seed);
  wire.set_solver_version(spec.solver_version);
  return wire;
}

v1::RunResult to_wire(const storage::RunResult& result) {
  v1::RunResult wire;
  rpc::to_wire(result.summary, wire.mutable_summary());
  wire.mutable_curve()->mutable_strain()->Add(result.strain.begin(), result.strain.end());
  wire.mutable_curve()->mutable_stress()->Add(result.stress.begin(), result.stress.end());
  return wire;
}

storage::RunResult from_wire(const v1::RunResult& result) {
  const v1::Curve& curve = result.curve();
  return {rpc::from_wire(result.summary()),
          {curve.strain().begin(), curve.strain().end()},
          {curve.stress().begin(), curve.stress().end()},
          rpc::joined(result.peak_damage()),
          rpc::joined(result.final_damage())};
}

v1::Column& add_column(v1::Table& table, const std::string& name, const sweep::Dimension& dimension) {
  const sweep::UnitNames units = names_of(dimension);
  v1::Column& column = *table.add_columns();
  column.set_name(name);
  column.set_si_unit(units.si);
  column.set_handy_unit(units.handy);
  column.set_handy_scale(units.handy_scale);
  return column;
}

}  // namespace firn::server
