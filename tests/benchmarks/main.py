"""Runs the named benchmarks, or all. The exit status is 1 if a target is missed."""
import sys

import bench
import devices
import elasticity
import friction
import large_inputs
import machine
import notebooks
import phases
import reliability
import scanning
import server
import shortcuts
import softening
import solver
import specimens
import stepping

ALL = {section.__name__: section for section in (
    stepping.dynamic_stepping, stepping.stepping_accuracy, stepping.quasi_static_stepping, stepping.static_solve,
    stepping.small_runs, shortcuts.paper_time, shortcuts.beam_time, shortcuts.void_time, shortcuts.shortcut_accuracy,
    solver.kernel, solver.solid, solver.sizes, solver.threads, solver.memory, solver.quasi_static,
    solver.fresh_fields, solver.precision, solver.large_precision, solver.quasi_static_precision,
    solver.large_quasi_static_precision, solver.beams, solver.forecast, solver.memory_forecast,
    softening.softening_rate, softening.softening_memory, softening.softening_static, softening.softening_size,
    elasticity.poisson_rate, elasticity.poisson_memory, elasticity.elastic_solve,
    friction.envelope_rate, friction.cylinder, reliability.reliability,
    machine.million_points, machine.recording, machine.checkpoints,
    phases.phases, specimens.specimen_rate, specimens.specimen_forecast, specimens.tried_forecast,
    scanning.large_scan, scanning.scan_stiffness,
    server.server, server.busy_server, server.fit, notebooks.large_study,
    large_inputs.large_changes, large_inputs.many_parts, large_inputs.many_maps, devices.gpu)}

if unknown := set(sys.argv[1:]) - set(ALL):
    sys.exit(f"no benchmark {', '.join(unknown)}; choose from {', '.join(ALL)}")
for name in sys.argv[1:] or ALL:
    print(name, flush=True)
    ALL[name]()
sys.exit(f"Missed: {'; '.join(bench.missed)}" if bench.missed else 0)
