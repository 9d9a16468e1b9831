"""The main job on a local store."""
import contextlib
import csv
import io
import json
import os
import pty
import re
import signal
import sqlite3
import statistics
import subprocess

import numpy
import pytest
from harness import BIN, ENDLESS, QUICK, ROOT, physics, until


def test_a_newcomer_gets_from_init_to_a_table_and_a_fit(lab):
    lab.run("init", "first.toml")
    assert "exists already" in lab.refusal("init", "first.toml")
    file = lab.directory / "first.toml"
    file.write_text(file.read_text().replace('"100 mm"', '"50 mm"').replace("realizations = 5", "realizations = 3"))
    plan = lab.json("check", "first.toml")
    assert (plan["points"], plan["runs"]) == (6, 3 + 3 * 3) and plan["estimated_time"] > 0
    assert not (lab.directory / "firn-store").exists()

    result = lab.run("run", "first.toml")
    assert "12/12 runs done" in result.stderr
    assert "(kPa)" in result.stdout and " ± " in result.stdout and "ΔAIC" in result.stdout
    assert lab.programs_left() == {}


def test_every_example_passes_its_check(lab):
    examples = list((ROOT / "examples").rglob("*.toml"))
    assert len(examples) >= 3
    for example in examples:
        assert lab.json("check", example, "--no-trials")["runs"] > 0


def test_check_times_short_trials_where_formulas_are_in_doubt(lab):
    (lab.directory / "holes.csv").write_text("1,1,1,1\n1,0,1,1\n1,1,1,1\n")
    study = lab.study("s", 'size = "60 mm"\nalpha = 0.3\nloading = "quasi-static"\nmodulus_map = "holes.csv"',
                      "realizations = 1000")
    assert re.search(r"judging by \d+ short trial runs?", lab.run("check", study).stdout)
    assert "no trial run has confirmed this" in lab.run("check", study, "--no-trials").stdout
    assert lab.json("check", study, "--no-trials")["trial_runs"] == 0
    plain = lab.study("plain", "alpha = 0.3", "realizations = 1000")
    assert "trial" not in lab.run("check", plain).stdout


def test_json_csv_the_summary_and_plain_sqlite_agree(lab):
    lab.run("run", lab.study("s", top="realizations = 3"))
    rows = lab.json("results", "s")
    assert [row["realization"] for row in rows] == [1, 1, 2, 3] * 2
    for row in rows:
        assert (row["state"], row["outcome"], row["size"], row["solver_version"]) == ("done", "broken", 0.032, 1)
        assert 0 < row["first_damage_stress"] <= row["peak_stress"] and row["work_to_failure"] > 0
        assert row["broken_bonds_at_peak"] < row["broken_bonds"] < row["bonds"]
        assert row["worker"] and row["simd_target"] and row["started_at"] <= row["finished_at"]
    table = list(csv.DictReader(io.StringIO(lab.run("results", "s", "--format", "csv").stdout)))
    assert [float(line["peak_stress"]) for line in table] == [row["peak_stress"] for row in rows]

    peaks = [row["peak_stress"] for row in rows[1:4]]
    summary = lab.json("results", "s", "--summary", "--where", "alpha > 0 and notch_half_length = 2 mm")
    assert [(s["count"], s["peak_stress_mean"], s["peak_stress_stddev"]) for s in summary] == \
        [(3, pytest.approx(statistics.mean(peaks)), pytest.approx(statistics.stdev(peaks)))]

    sql = "SELECT *, (SELECT max(stress) FROM curves c WHERE c.run = r.run) AS top FROM runs r ORDER BY point, run"
    plain = json.loads(subprocess.check_output(["sqlite3", "-json", lab.directory / "firn-store/firn.db", sql]))
    for seen, row in zip(plain, rows, strict=True):
        assert seen.pop("top") == pytest.approx(row["peak_stress"], rel=1e-15)
        assert seen == pytest.approx({k: int(v) if isinstance(v, bool) else v for k, v in row.items()}, rel=1e-14)


def test_only_what_is_new_is_computed(lab):
    lab.run("run", lab.study("s"))
    before = {row["run"]: row["finished_at"] for row in lab.json("results", "s")}
    wider = QUICK.replace("[0, 0.5]", "[1, 0.5, 0]").replace("32 mm", "3.2 cm")
    for name, reused in (("s", 6), ("other", 14)):
        study = lab.study(name, wider, "realizations = 3")
        assert lab.json("check", study)["reused"] == reused
        lab.run("run", study)
        after = {row["run"]: row["finished_at"] for row in lab.json("results", name)}
        assert len(after) == 14 and before.items() <= after.items()


def test_threads_change_no_bit(lab):
    study = lab.study("s", 'alpha = 0.5\nnotch_half_length = "16 mm"\nvelocity = "60 mm/s"', "")
    results = []
    for threads in (1, 2):
        lab.run("run", study, "--threads", threads, "--store", threads)
        results.append(lab.json("results", "s", "--store", threads))
        assert results[-1][0]["threads"] == threads
    assert physics(results[0]) == physics(results[1])


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_loses_nothing_leaves_nothing_and_resumes(lab, ending):
    cases = '[[cases]]\nsize = ["20 mm", "24 mm"]\nalpha = 0.5\n[[cases]]\n' + ENDLESS
    running = lab.start("firn", "run", lab.study("s", cases, ""), "--threads", 1)
    until(lambda: "runs" in running.log.read_text())
    until(lambda: [row["state"] for row in lab.json("results", "s")] == ["done", "done", "running"])
    finished = [row for row in lab.json("results", "s") if row["state"] == "done"]
    os.killpg(running.pid, ending)
    assert running.wait() == (130 if ending == signal.SIGINT else -9)
    assert lab.programs_left() == {} if ending == signal.SIGINT else until(lambda: not lab.programs_left())

    lab.start("firn", "run", "s.toml", "--threads", 1)
    until(lambda: lab.json("status", "s")[0]["running"] and lab.json("workers"))
    *kept, resumed = lab.json("results", "s")
    assert kept == finished and resumed["attempts"] == 0


def test_a_terminal_shows_what_each_sample_is_doing(lab):
    screen, terminal = pty.openpty()
    lab.environment["TERM"] = "xterm"
    command = [BIN / "firn", "run", lab.study("s", ENDLESS), "--threads", "2"]
    running = subprocess.Popen(command, cwd=lab.directory, env=lab.environment, stderr=terminal)
    lab.processes.append(running)
    shown = b""
    while not all(part in shown for part in (b"0/2 runs done", b" left", b"elastic at", b"#2", b"\x1b[J")):
        shown += os.read(screen, 4096)
    assert lab.json("cancel", "s")["runs"] == 2
    assert running.wait() == 1


def test_commands_that_start_together_share_one_server(lab):
    store = "a store's #1 ?%20 " + "long" * 30
    runs = [lab.start("firn", "run", lab.study(f"s{i}", top=f"seed = {i}"), "--store", store) for i in range(4)]
    assert [run.wait() for run in runs] == [0] * 4
    assert [study["state"] for study in lab.json("status", "--store", store)] == ["done"] * 4
    until(lambda: not lab.programs_left())


def test_submit_queues_and_wait_computes(lab):
    assert "firn watch" in lab.run("submit", lab.study("s")).stdout
    assert lab.json("status", "s")[0]["queued"] == 6 and lab.programs_left() == {}
    lab.run("wait", "s")
    assert lab.json("status", "s")[0]["state"] == "done"
    assert "did you mean 's'" in lab.refusal("results", "S")


def test_bad_input_stores_nothing(lab):
    bad = lab.study("bad", 'notch_half_length = ["2 mm", "80 mm"]')
    assert "as wide as the sample" in lab.refusal("run", bad)
    assert not (lab.directory / "firn-store").exists()
    lab.run("submit", lab.study("good"))
    lab.refusal("run", bad)
    assert "alpha" in lab.refusal("run", lab.study("fit", QUICK + '[[fit]]\nlaw = "irwin"\nmodels = "Kc ~ alpah"'))
    assert [study["name"] for study in lab.json("status")] == ["good"]


def test_a_run_that_goes_non_finite_fails_with_a_reason_and_no_number(lab):
    numpy.save(lab.directory / "stiff.npy", numpy.full((2, 2), 1e30))
    numpy.save(lab.directory / "light.npy", numpy.full((2, 2), 1e-30))
    cases = '[[cases]]\n[[cases]]\nmodulus_map = "stiff.npy"\ndensity_map = "light.npy"'
    study = lab.study("s", 'size = "20 mm"\n' + cases, "")
    assert "non-finite" in lab.run("run", study, status=1).stderr
    good, bad = lab.json("results", "s")
    assert (good["state"], bad["state"], bad["peak_stress"]) == ("done", "failed", None)
    assert "non-finite" in bad["error"]


def test_users_text_stays_text(lab):
    name = "=1+1'); DROP TABLE study; -- $(touch x) \"é\""
    lab.run("run", lab.study(name))
    assert lab.json("results", name)[0]["study"] == name
    assert next(csv.DictReader(io.StringIO(lab.run("results", name, "--format", "csv").stdout)))["study"] == "'" + name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_may_come_from_windows(lab, encoding):
    lab.run("run", lab.study("s", 'size = "20 mm"', ""))
    text = '# Schnee, grün\r\n[parameters]\r\nsize = "20000µm"\r\ndensity = "200 kg/m³"\r\n'
    (lab.directory / "windows.toml").write_bytes(text.encode(encoding))
    assert lab.json("check", "windows.toml")["reused"] == 1


def test_a_store_from_a_newer_version_is_refused_untouched(lab):
    lab.run("submit", lab.study("s"))
    database = lab.directory / "firn-store/firn.db"
    with contextlib.closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA user_version = 99")
    before = database.read_bytes()
    assert "newer Firn" in lab.refusal("status")
    assert database.read_bytes() == before
