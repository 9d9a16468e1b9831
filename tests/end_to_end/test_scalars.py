"""Archives of scalars, from which a study resumes after its store is lost."""
import json
import os
import re
import shutil
import signal
import zipfile

import pytest
from harness import BIN, ENDLESS, IMPACT, QUICK, ROOT, Lab, output_of, physics, until
from pictures import rows_of
from web import serve

MEND = "an archive of scalars has no curves or damage maps; 'firn replay RUN'"
STUDY = QUICK + '[[fit]]\nlaw = "irwin"\nmodels = ["Kc ~ 1; a0 ~ alpha"]\n'


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A lab with the study 's' of six runs, and its archives scalars.zip and whole.zip."""
    lab = Lab(tmp_path_factory.mktemp("source").resolve())
    lab.run("run", lab.study("s", STUDY), "--threads", 1)
    lab.run("export", "s", "--archive", "scalars.zip", "--scalars")
    lab.run("export", "s", "--archive", "whole.zip")
    lab.scalars, lab.whole = lab.directory / "scalars.zip", lab.directory / "whole.zip"
    yield lab
    lab.close()


def numbers(lab, study="s"):
    return [row | {"scalars_only": None} for row in physics(lab.json("results", study))]


def marks(lab, study="s"):
    return [row["scalars_only"] for row in lab.json("results", study)]


def said(lab, *command):
    result = lab.run(*command)
    return result.stdout + result.stderr


def with_lines(lab, archive, change):
    with zipfile.ZipFile(archive) as old, zipfile.ZipFile(lab.directory / "changed.zip", "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if name.startswith("scalars/") else old.read(name))
    return "changed.zip"


def test_a_study_resumes_and_ends_as_if_its_store_had_never_been_lost(lab, source):
    assert lab.json("import", source.scalars)["added"] == 6
    assert numbers(lab) == numbers(source)
    assert lab.json("fit", "irwin", "s") == source.json("fit", "irwin", "s")
    longer = lab.study("s", STUDY, "realizations = 3")
    lab.run("run", longer)
    assert marks(lab) == [True, True, True, None, True, True, True, None]
    resumed = numbers(lab)
    lab.environment["FIRN_STORE"] = "undisturbed"
    lab.run("run", longer)
    assert numbers(lab) == resumed


def test_the_file_is_small_and_readable_without_firn(source):
    with zipfile.ZipFile(source.scalars) as archive:
        assert set(archive.namelist()) == {"manifest.json", "study.json", "study.toml", "scalars/1.jsonl"}
        assert json.loads(archive.read("manifest.json"))["version"] == 2
        runs = [json.loads(line) for line in archive.read("scalars/1.jsonl").splitlines()]
    assert [run["result"]["summary"]["peak_stress"]["number"] for run in runs] == [
        row["peak_stress"] for row in source.json("results", "s")]
    assert sum("settings" in run["spec"] for run in runs) == 4, "once for each point"
    assert source.scalars.stat().st_size < source.whole.stat().st_size / 4


def test_whatever_needs_a_curve_or_a_map_says_why_there_is_none(lab, source):
    lab.run("import", source.scalars)
    for kind in "curves", "damage", "process-zone":
        assert MEND in lab.refusal("plot", kind, "s")
    assert MEND in lab.refusal("plot", "damage", "--run", 1)
    assert "6 runs used" in said(lab, "plot", "s")
    lab.run("report", "s", "-o", "report.html")
    assert "an archive of scalars" in (lab.directory / "report.html").read_text()

    assert MEND in lab.run("export", "s", "--npy", "--no-stress").stdout
    assert rows_of(lab.directory / "s-export/curves.csv") == []
    assert {file.name for file in lab.directory.glob("s-export/maps/run-2-*")} == {
        "run-2-initial_damage.npy", "run-2-modulus_factor.npy"}


def test_figures_draw_the_whole_runs_of_a_resumed_study(lab, source):
    lab.run("import", source.scalars)
    lab.run("run", lab.study("s", STUDY, "realizations = 3"))
    for kind in "curves", "damage":
        assert f"6 runs left out: {MEND}" in said(lab, "plot", kind, "s")
    assert "6 from an archive of scalars" in said(lab, "plot", "process-zone", "s")

    lab.run("export", "s", "--archive", "mixed.zip")
    lab.environment["FIRN_STORE"] = "third"
    lab.run("import", "mixed.zip")
    assert marks(lab).count(None) == 2 and "in 2 runs" in lab.json("plot", "curves", "s")["caption"]


def test_the_page_shows_such_a_run_with_its_material(lab, source):
    _, site = serve(lab)
    lab.run("import", source.scalars)
    [run] = [row["run"] for row in lab.json("results", "s") if row["alpha"] > 0][:1]
    assert site.api("run", run=run)["results"]["scalars_only"] is True
    damage, material = site.api("maps", run=run)["figures"]
    assert MEND in json.dumps(damage) and material["panels"]


@pytest.mark.parametrize("parameters", [IMPACT, 'size = "24 mm"\nalpha = 0.5'], ids=["impact", "tension"])
def test_a_dynamic_run_comes_back_and_replays(lab, parameters):
    lab.run("run", lab.study("s", parameters, ""))
    lab.run("export", "s", "--archive", "s.zip", "--scalars")
    before = numbers(lab)
    lab.environment["FIRN_STORE"] = "other"
    lab.run("import", "s.zip")
    assert numbers(lab) == before
    assert lab.json("replay", 1, "--frames", 3)["reproduced"]


def test_a_full_archive_adds_the_maps_and_scalars_never_remove_them(lab, source):
    lab.run("import", source.scalars)
    assert lab.json("import", source.whole)["added"] == 6
    assert lab.json("import", source.scalars)["present"] == 6
    assert marks(lab) == [None] * 6 and numbers(lab) == numbers(source)
    assert "in 6 runs" in lab.json("plot", "curves", "s")["caption"]


def test_a_released_run_that_only_its_curve_could_clear_is_not_trusted(lab):
    (lab.directory / "firn-store").mkdir()
    shutil.copy(ROOT / "tests/data/stores/format-1-flawed.db", lab.directory / "firn-store/firn.db")

    def untrusted():
        return {row["point"] for row in lab.json("results", "flawed") if "cannot be trusted" in (row["warnings"] or "")}
    wrong = untrusted()
    stopped = {row["point"] for row in lab.json("results", "flawed") if row["stop_displacement"]}
    lab.run("export", "flawed", "--archive", "s.zip", "--scalars")
    lab.environment["FIRN_STORE"] = "other"
    lab.run("import", "s.zip")
    assert stopped - wrong and untrusted() >= wrong | stopped
    assert 5 not in untrusted(), "a plain notched sample needs no curve to be judged"


@pytest.mark.parametrize("change, message", [
    (lambda text: text.split("\n", 1)[1], "5 whole runs"),
    (lambda text: text[:-20], "line 6 of scalars/1.jsonl"),
    (lambda text: "\n".join(text.splitlines()[:5] + text.splitlines()[4:5]), "comes twice"),
    (lambda text: text.replace('"scalars_only":{"flag":true},', "", 1), "no proper curve"),
    (lambda text: re.sub(r'"peak_stress":\{.*?\},', "", text, count=1), "no peak_stress"),
], ids=["missing", "cut", "twice", "unmarked", "no peak"])
def test_a_bad_line_leaves_nothing(lab, source, change, message):
    lab.server()
    assert message in lab.refusal("import", with_lines(lab, source.scalars, change))
    assert lab.json("status") == []


def test_lines_may_have_been_saved_on_windows(lab, source):
    changed = with_lines(lab, source.scalars, lambda text: text.replace("\n", "\r\n") + "\r\n")
    assert lab.json("import", changed)["added"] == 6


def test_scalars_need_an_archive(source):
    assert "add --archive FILE" in source.refusal("export", "s", "--scalars")


def test_the_papers_script_saves_an_interrupted_study_and_resumes_it_in_a_new_store(lab):
    script = shutil.copy(ROOT / "examples/paper/run", lab.directory)
    study = lab.directory / "small.toml"
    quick = 'name = "paper-small"\n[[cases]]\nsize = "24 mm"\nloading = "quasi-static"\nalpha = {}\n'
    study.write_text(quick.format(0) + "[[cases]]\n" + ENDLESS)
    lab.environment["FIRN_BIN"] = str(BIN)
    first = lab.start(script, "small")
    until(lambda: "1/2 runs done" in first.log.read_text())
    os.killpg(first.pid, signal.SIGINT)
    assert first.wait(60) == 128 + signal.SIGINT
    shutil.rmtree(lab.directory / "firn-store")

    study.write_text(quick.format([0, 0.5]))
    output_of(script, "--from", "results", "small", cwd=lab.directory, env=lab.environment)
    assert marks(lab, "paper-small") == [True, None]
    assert len(rows_of(lab.directory / "results/small.csv")) == 2
