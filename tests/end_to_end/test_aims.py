"""Studies whose points get realizations until their means are precise enough."""
import shutil
import statistics

import pytest
from harness import ROOT, physics

SAMPLES = 'size = "20 mm"\nloading = "quasi-static"\nalpha = [0, 0.05, 0.3, 0.8]\n'
AIM = 'realizations = { until = "5 %", least = 6, most = 60 }'


def runs_of(lab, *store):
    return physics(lab.json("results", "aimed", *store))


def counts(lab, *store):
    return [point["realizations"] for point in lab.json("status", "aimed", "--points", *store)]


@pytest.fixture
def aimed(lab):
    """A lab with the study's file, and with its runs from one thread in the store `alone`."""
    lab.file = lab.study("aimed", SAMPLES, AIM)
    lab.said = lab.run("run", lab.file, "--threads", 1, "--store", "alone").stdout
    lab.expected = runs_of(lab, "--store", "alone")
    return lab


def test_each_point_stops_when_it_is_precise_enough_or_at_its_most(aimed):
    lab = aimed
    points = lab.json("status", "aimed", "--points", "--store", "alone")
    assert [point["state"] for point in points] == ["reached", "reached", "at most"]
    few, some, most = counts(lab, "--store", "alone")
    assert 6 == few < some < most == 60 and len(lab.expected) == 1 + few + some + most
    strengths = [run["peak_stress"] for run in lab.expected if run["alpha"] == 0.8]
    # Student's t for 59 degrees of freedom, and the deviation one standard error up.
    half_width = 2.001 * statistics.stdev(strengths) * (1 + 118 ** -0.5) / 60 ** 0.5
    assert points[2]["precision"] == pytest.approx(half_width / statistics.mean(strengths), rel=1e-3)
    status = lab.json("status", "--store", "alone")[0]
    assert (status["aim"], status["precision"]) == (0.05, points[2]["precision"])
    for said in [lab.said, lab.run("status", "aimed", "--store", "alone").stdout]:
        assert "1 point did not reach ±5 %" in said and "alpha = 0.3" in said and "reached" in said
    assert "1 point did not reach ±5 %" in open(lab.json("report", "aimed", "--store", "alone")["file"]).read()

    plan = lab.json("check", lab.file, "--store", "new")
    assert (plan["runs"], plan["most_runs"]) == (19, 181) and plan["most_time"] > plan["estimated_time"]
    plan = lab.json("check", lab.file, "--store", "alone")
    assert plan["runs"] == plan["reused"] == plan["most_runs"] == len(lab.expected)
    assert "no longer belong" not in lab.run("run", lab.file, "--store", "alone").stderr


def test_the_runs_depend_on_neither_workers_nor_restarts_nor_what_the_store_has(aimed):
    lab = aimed
    server = lab.server("--lease-seconds", 2)
    workers = [server.worker(threads=2), server.worker()]
    lab.run("run", lab.study("earlier", SAMPLES.replace("[0, 0.05, 0.3, 0.8]", "0.05"), "realizations = 30"))
    lab.run("submit", lab.file)
    for done in (25, 50):
        server.crash_when("aimed", done)
    workers[0].kill()
    lab.run("wait", "aimed")
    assert runs_of(lab) == lab.expected


def test_a_cancelled_study_grows_only_once_it_is_retried(aimed):
    lab = aimed
    server = lab.server()
    lab.run("submit", lab.file)
    lab.run("cancel", "aimed")
    server.worker()
    lab.run("run", lab.study("other", SAMPLES, "realizations = 6"))
    status = server.status("aimed")
    assert (status["state"], status["done"], status["queued"]) == ("cancelled", 19, 0)
    lab.run("retry", "aimed")
    lab.run("wait", "aimed")
    assert runs_of(lab) == lab.expected


def test_an_archive_of_it_is_whole_or_resumes_to_the_same_runs(aimed):
    lab = aimed
    lab.run("export", "aimed", "--archive", "whole.zip", "--store", "alone")
    assert lab.json("import", "whole.zip", "--store", "copy")["unfinished"] == 0
    assert runs_of(lab, "--store", "copy") == lab.expected
    assert lab.json("status", "aimed", "--points", "--store", "copy") == lab.json("status", "aimed", "--points",
                                                                                  "--store", "alone")

    lab.run("run", lab.study("first", SAMPLES, "realizations = 8"), "--store", "begun")
    lab.run("submit", lab.file, "--store", "begun")
    lab.run("export", "aimed", "--archive", "begun.zip", "--store", "begun")
    assert lab.json("import", "begun.zip", "--store", "alone")["added"] == 0
    assert lab.json("import", "begun.zip")["unfinished"] > 0 and lab.json("status")[0]["queued"] == 0
    lab.run("retry", "aimed")
    lab.run("wait", "aimed")
    assert runs_of(lab) == lab.expected


def test_a_stored_study_goes_on_to_a_higher_most(lab):
    stores = ROOT / "tests/data/stores"
    (lab.directory / "firn-store").mkdir()
    shutil.copy(stores / "format-4.db", lab.directory / "firn-store/firn.db")
    assert counts(lab) == [3, 5]
    (lab.directory / "aimed.toml").write_text((stores / "aimed.toml").read_text().replace("most = 5", "most = 9"))
    assert "8 of them done already" in lab.run("run", "aimed.toml").stderr
    assert counts(lab) == [3, 9]


@pytest.mark.parametrize("aim, mend", [
    ("{ most = 40 }", 'until = "2 %"'), ("{ until = 2 }", 'such as "2 %"'), ('{ until = "2 kPa" }', 'such as "2 %"'),
    ('{ until = "2 %", mots = 40 }', "did you mean 'most'"), ('{ until = "2 %", most = 1 }', "3 or more"),
    ('{ until = "2 %", least = 50, most = 40 }', "raise most"), ('{ until = "2 %", most = 9000000 }', "the limit is")])
def test_a_bad_aim_names_its_mend(lab, aim, mend):
    assert mend in lab.refusal("check", lab.study("aimed", SAMPLES, f"realizations = {aim}"))
