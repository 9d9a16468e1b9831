"""What stays true from one release to the next."""
import json
import re
import shutil
import subprocess
import zipfile

import pytest
from harness import ROOT, physics

STORES = ROOT / "tests/data/stores"
# Each store holds one study file, and the JSON beside it is what its own release printed.
STUDY_FILES = {"format-1": "study.toml", "format-1-varied": "varied.toml", "format-1-flawed": "flawed.toml",
               "format-2": "beams.toml", "format-3": "uneven.toml", "format-4": "aimed.toml",
               "format-5": "tail.toml", "format-6": "cycled.toml"}
# With a part of the reason that Firn must give.
WRONG_RUNS = {"format-1-varied": {11: "cross pores", 12: "cross pores", 16: "past max_steps"},
              "format-1-flawed": {1: "cross pores", 2: "single precision", 3: "could carry more", 4: "mirror image",
                                  7: "to be rigid", 9: "vibration"}}


@pytest.fixture(params=sorted(STORES.glob("format-*.db")), ids=lambda path: path.stem)
def released(request, lab):
    """A lab with a released store, and what its release printed as `rows`."""
    (lab.directory / "firn-store").mkdir()
    shutil.copy(request.param, lab.directory / "firn-store/firn.db")
    lab.rows = json.loads(request.param.with_suffix(".json").read_text())
    lab.name, lab.file = lab.rows[0]["study"], STORES / STUDY_FILES[request.param.stem]
    lab.wrong = WRONG_RUNS.get(request.param.stem, {})
    # Quasi-static loading now refuses that study's one sample that is not rigid.
    lab.status = int(lab.name == "flawed")
    return lab


def rounds_as_released(lab):
    """Results are the same to the bit on these, and differ in their last digits elsewhere."""
    lab.run("run", lab.study("probe", 'size = "12 mm"\nmax_steps = 1', ""), "--store", "probe")
    return lab.json("results", "probe", "--store", "probe")[0]["simd_target"] in ("AVX2", "AVX-512")


def goes_on_after_a_fall(row):
    """The first release ended these runs sooner, or left them ringing."""
    return "solver_revision" not in row and (
        row["marginal"] in ("two-phase", "empirical") or row["bond_deletion"] > 0.8 or row["stop_displacement"])


def as_released(lab, file, setting='stepping = "conservative"\npore_correction = false\nskip_voids = false'):
    """A copy of a released study that says what it had then, where a default has changed since."""
    for table in STORES.glob("*.csv"):
        shutil.copy(table, lab.directory)
    copy = lab.directory / file.name
    copy.write_text(file.read_text().replace("[parameters]", f"[parameters]\n{setting}"))
    return copy


def assert_kept(then, now):
    """Every field has its value and its place."""
    for old, new in zip(then, now, strict=True):
        assert list(old.items()) == list(new.items())[:len(old)]


def test_a_released_store_opens_whole(released):
    lab, count = released, len(released.rows)
    rows = lab.json("results", lab.name)
    for row in rows:
        if row["run"] in lab.wrong:
            warning, _, others = row["warnings"].partition("; ")
            assert "cannot be trusted" in warning and lab.wrong[row["run"]] in warning
            row["warnings"] = others or None
    assert_kept(lab.rows, rows)
    doubted = lab.json("query", "SELECT run FROM runs WHERE warnings LIKE '%cannot be trusted%' ORDER BY run")
    assert [row["run"] for row in doubted] == sorted(lab.wrong)
    assert lab.json("query", "SELECT count(DISTINCT run) AS runs FROM curves") == [{"runs": count}]
    pulled = [row["run"] for row in lab.rows if row.get("test", "tension") == "tension"]
    assert [row["run"] for row in lab.json("results", lab.name, "--where", "test = tension")] == pulled
    assert lab.json("query", "SELECT count(*) AS runs FROM runs WHERE test = 'tension'") == [{"runs": len(pulled)}]
    lab.run("field", "--run", lab.rows[-1]["run"], "-o", "field.npy")
    lab.run("export", lab.name, "--npy")
    lab.run("report", lab.name)
    lab.run("export", lab.name, "--archive", "all.zip")
    assert lab.json("import", "all.zip", "--store", "other")["added"] == count


def test_a_released_run_replays_to_the_bit(released):
    if not rounds_as_released(released):
        pytest.skip("this processor rounds differently")
    for row in released.rows:
        if released.wrong.get(row["run"]) in ("cross pores", "mirror image"):
            assert "an earlier Firn got it wrong" in released.run("replay", row["run"], "--frames", 2, status=1).stderr
        else:
            assert released.json("replay", row["run"], "--frames", 2)["peak_stress"] == row["peak_stress"]


def test_a_released_study_computes_only_its_wrong_runs_again(released):
    lab = released
    assert lab.json("check", lab.file)["reused"] == len(lab.rows) - len(lab.wrong)
    said = lab.run("run", lab.file, status=lab.status).stderr
    assert ("must be computed again" in said) == bool(lab.wrong) and "no longer belong" not in said
    for then, now in zip(lab.rows, lab.json("results", lab.name), strict=True):
        if then["run"] in lab.wrong:
            assert re.search(rf"\b{then['run']}\b.* must be computed again, because .*{lab.wrong[then['run']]}", said)
            assert now["run"] == then["run"] and now["peak_stress"] != then["peak_stress"]
            assert "cannot be trusted" not in (now["warnings"] or "")
        else:
            assert_kept([then], [now])
    assert lab.json("check", lab.file)["reused"] == len(lab.rows) - lab.status


def test_a_released_study_gives_the_same_results_afresh(released):
    lab = released
    if lab.rows[0].get("stepping") != "fast":
        lab.file = as_released(lab, lab.file)
    else:
        lab.file = as_released(lab, lab.file, "pore_correction = false")
    if lab.name == "beams":
        lab.file = as_released(lab, lab.file, "crack_closure = false")
    lab.run("run", lab.file, "--store", "fresh", status=lab.status)
    fresh = lab.json("results", lab.name, "--store", "fresh")
    exact = rounds_as_released(lab)
    for row, then, now in zip(lab.rows, physics(lab.rows), fresh, strict=True):
        assert now["seed"] == then["seed"]
        if row["run"] in lab.wrong:
            continue
        del then["simd_target"], then["warnings"]
        if "solver_revision" in then:
            then["solver_revision"] = now["solver_revision"]
        if exact and goes_on_after_a_fall(then):
            assert all(then[name] == now[name] for name in ("outcome", "peak_stress", "modulus", "mean_damage_at_peak"))
        elif exact:
            assert then.items() <= now.items()
        else:
            assert now["modulus"] == pytest.approx(then["modulus"], rel=1e-4)


def test_a_released_study_keeps_an_earlier_default_and_says_so(lab):
    """The first release had no forces, so a thickness was no part of a 2D run."""
    lab.run("import", STORES / "format-1-varied.zip")
    summary = json.loads((STORES / "format-1-varied.summary.json").read_text())
    assert_kept(summary, lab.json("results", "varied", "--summary"))
    for _ in range(2):
        said = lab.run("run", STORES / "varied.toml").stderr
        assert re.search("keeps head_start = false and plate_thickness = none and pore_correction = false and "
                         "skip_voids = false and stepping = .?conservative.? and its finished runs", said)
    plates = ["--where", "dimensions = 2 and thickness > 0"]
    assert [row["peak_load"] for row in lab.json("results", "varied", *plates)] == [None, None]

    text = as_released(lab, STORES / "varied.toml").read_text()
    (lab.directory / "renamed.toml").write_text(text.replace('"varied"', '"renamed"'))
    assert lab.json("check", "renamed.toml")["reused"] == len(summary) - 2
    lab.run("run", "renamed.toml")
    assert all(row["peak_load"] > 0 for row in lab.json("results", "renamed", *plates))


def test_a_released_archive_has_the_curves_and_maps_that_are_computed_today(lab):
    if not rounds_as_released(lab):
        pytest.skip("this processor rounds differently")
    lab.run("run", as_released(lab, STORES / "varied.toml"))
    imported = lab.json("import", STORES / "format-1-varied.zip", "--as", "then")
    assert (imported["added"], imported["present"], imported["kept"]) == (2, 11, 3)
    lab.run("export", "varied", "--archive", "today.zip")
    with zipfile.ZipFile(STORES / "format-1-varied.zip") as then, zipfile.ZipFile(lab.directory / "today.zip") as now:
        for run in set(range(1, 17)) - set(WRONG_RUNS["format-1-varied"]):
            for name in ("peak_damage", "final_damage"):
                assert now.read(f"runs/{run}/{name}.f32.zst") == then.read(f"runs/{run}/{name}.f32.zst")
            old, new = (json.loads(file.read(f"runs/{run}/run.json"))["result"]["curve"] for file in (then, now))
            assert old.items() <= new.items()


def test_the_reference_pages_are_current():
    assert subprocess.run([ROOT / "scripts/update-reference", "--check"]).returncode == 0


def test_the_validation_tables_are_the_fits_of_the_stored_runs():
    assert subprocess.run([ROOT / "scripts/update-validation", "--check"]).returncode == 0


@pytest.mark.parametrize("file", sorted((ROOT / "examples/paper").glob("*.toml")), ids=lambda path: path.stem)
def test_the_papers_stored_runs_are_those_of_its_study_files(lab, file):
    imported = lab.json("import", file.parent / "data" / f"{file.stem}.zip")
    plan = lab.json("check", file)
    assert imported["unfinished"] == 0
    assert plan["reused"] == plan["runs"] == imported["added"]


def test_a_summary_says_when_released_runs_lack_a_later_result(lab):
    lab.run("import", STORES / "format-1-varied.zip")
    for name in ("pores.csv", "samples.csv"):
        shutil.copy(STORES / name, lab.directory)
    (lab.directory / "more.toml").write_text("realizations = 2\n" + (STORES / "varied.toml").read_text())
    said = lab.run("run", "more.toml")
    assert "2 runs without a peak_load that others of the same point have" in said.stdout + said.stderr
