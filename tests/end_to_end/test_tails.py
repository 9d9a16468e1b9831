"""Studies that reach a rare strength by subset simulation."""
import math
import shutil
import statistics

import numpy
import pytest
from harness import ROOT, physics, until
from pictures import svg_texts

PLATE = 'size = "20 mm"\nloading = "quasi-static"\nunbreakable_grips = true\nalpha = 0.5\n'
TAIL = "realizations = { tail = 1e-3, per_level = 100 }"


def runs_of(lab, *store):
    return physics(lab.json("results", "tail", *store))


@pytest.fixture
def tail(lab):
    """A lab with the study's file, and with its runs from one thread in the store `alone`."""
    lab.file = lab.study("tail", PLATE, TAIL)
    lab.alone = ("--store", "alone")
    lab.said = lab.run("run", lab.file, "--threads", 1, *lab.alone).stdout
    lab.expected = runs_of(lab, *lab.alone)
    return lab


def test_only_the_first_level_enters_a_mean_or_a_fit(tail):
    lab = tail
    assert [sum(run["level"] == level for run in lab.expected) for level in (1, 2, 3)] == [100, 90, 90]
    plain = lab.study("plain", PLATE, "realizations = 100")
    assert lab.json("check", plain, *lab.alone)["reused"] == 100
    lab.run("run", plain, *lab.alone)
    summary = lab.json("results", "tail", "--summary", *lab.alone)[0]
    assert summary["count"] == 100
    fair = [run["peak_stress"] for run in lab.expected[:100]]
    assert summary["peak_stress_mean"] == pytest.approx(statistics.mean(fair))
    (lab.directory / "runs.csv").write_text(lab.run("results", "tail", "--format", "csv", *lab.alone).stdout)
    fits = [lab.json("fit", "weibull", *data, "--bootstrap", 0, *lab.alone)
            for data in (["plain"], ["tail"], ["--csv", "runs.csv"])]
    assert [fit["n"] for fit in fits] == [100] * 3 and fits[0]["models"] == fits[1]["models"]
    assert "180 runs from the deeper levels" in lab.said and "subset" in lab.said
    assert "level" in lab.run("results", "tail", *lab.alone).stdout.splitlines()[0]
    assert lab.json("query", "SELECT count(*) AS n FROM runs WHERE level > 1", *lab.alone) == [{"n": 180}]


def test_each_prediction_names_its_method_and_the_user_can_choose_it(tail):
    lab = tail

    def predictions(*words):
        answer = lab.json("predict", "tail", *words, *lab.alone)["predictions"]
        table = lab.run("predict", "tail", *words, *lab.alone).stdout.splitlines()[2:]
        assert all(line.endswith(one["method"]) for one, line in zip(answer, table))
        return answer

    median, rare, beyond = predictions("--quantile", 0.5, 1e-3, 1e-5)
    assert (median["method"], rare["method"]) == ("empirical", "subset")
    assert median["value"] == pytest.approx(statistics.median(run["peak_stress"] for run in lab.expected[:100]))
    assert {form["name"] for form in beyond["tails"]} == {"weibull", "lognormal"}
    assert beyond["method"] == beyond["tails"][0]["name"]
    levels = lab.json("status", "tail", "--points", *lab.alone)
    assert [(level["probability"], level["done"]) for level in levels] == [(0.1, 100), (0.01, 90), (0.001, 90)]
    assert rare["value"] == levels[2]["strength"] < levels[1]["strength"] < levels[0]["strength"]
    chosen = [predictions("--quantile", 1e-5, "--tail", form)[0] for form in ("weibull", "lognormal")]
    assert [one["method"] for one in chosen] == ["weibull", "lognormal"]
    assert beyond["interval"][0] < chosen[0]["value"] < chosen[1]["value"] < beyond["interval"][1]
    assert "no levels reach" in lab.refusal("predict", "tail", "--quantile", 1e-5, "--tail", "subset", *lab.alone)
    assert "test more" in lab.refusal("predict", "tail", "--quantile", 1e-3, "--tail", "empirical", *lab.alone)
    assert "must be one of" in lab.refusal("predict", "tail", "--tail", "normal", *lab.alone)
    assert "deeper levels are not used" in lab.run("predict", "tail", "--quantile", 1e-3, "--where", "realization < 50",
                                                   *lab.alone).stdout


def test_the_levels_agree_with_direct_sampling(lab):
    lab.run("run", lab.study("tail", PLATE, "realizations = { tail = 0.01, per_level = 300 }"))
    lab.run("run", lab.study("direct", PLATE, "realizations = 3000\nseed = 2"))
    subset, direct = (lab.json("predict", name, "--quantile", 0.01)["predictions"][0] for name in ("tail", "direct"))
    assert (subset["method"], direct["method"]) == ("subset", "empirical")
    margin = math.hypot(*(one["interval"][1] - one["interval"][0] for one in (subset, direct))) / 2
    assert abs(subset["value"] - direct["value"]) < margin < 0.15 * direct["value"]


def test_the_runs_depend_on_neither_workers_nor_kills(tail):
    lab = tail
    server = lab.server("--lease-seconds", 2)
    lab.run("submit", lab.file)
    assert [level["done"] for level in lab.json("status", "tail", "--points")] == [0, 0, 0]
    workers = [server.worker(threads=2), server.worker()]
    for done in (60, 130):
        server.crash_when("tail", done)
    workers[0].kill()
    lab.run("wait", "tail")
    assert runs_of(lab) == lab.expected and server.status("tail")["level"] == 3


def test_a_deep_run_replays_and_has_its_field(tail):
    lab = tail
    weakest = min(lab.json("results", "tail", *lab.alone), key=lambda run: run["peak_stress"])
    assert weakest["level"] > 1
    assert lab.json("replay", weakest["run"], "--frames", 2, *lab.alone)["peak_stress"] == weakest["peak_stress"]
    lab.run("field", "--run", weakest["run"], "-o", "field.npy", *lab.alone)
    lab.run("plot", "weakest", "tail", "--limit", 1, "-o", "weakest.svg", "--data", *lab.alone)
    drawn = numpy.genfromtxt(lab.directory / "weakest.csv", delimiter=",", names=True)
    assert set(drawn["run"]) == {weakest["run"]}
    assert drawn["modulus_factor"][:400] == pytest.approx(numpy.load(lab.directory / "field.npy").ravel())


def test_the_weibull_plot_and_the_report_go_down_the_levels(tail):
    lab = tail
    figure = lab.json("plot", "tail", "-o", "tail.svg", "--data", *lab.alone)
    assert figure["kind"] == "weibull" and "hold" in figure["caption"]
    assert {"weibull", "lognormal", "0.001"} <= set(svg_texts((lab.directory / "tail.svg").read_text()))
    report = open(lab.json("report", "tail", *lab.alone)["file"]).read()
    assert all(words in report for words in ("Which tail holds", "by subset simulation", "firn plot weakest tail"))


def test_an_archive_carries_the_levels_also_of_a_study_that_is_under_way(tail):
    lab = tail
    lab.run("export", "tail", "--archive", "all.zip", *lab.alone)
    assert lab.json("import", "all.zip")["added"] == 280 and runs_of(lab) == lab.expected
    assert lab.json("replay", 280, "--frames", 2)["peak_stress"] == lab.expected[-1]["peak_stress"]
    server = lab.server()
    lab.run("submit", lab.file)
    worker = server.worker()
    until(lambda: server.status("tail")["done"] > 120)
    lab.run("cancel", "tail")
    worker.terminate()
    lab.run("export", "tail", "--archive", "begun.zip", "--scalars")
    lab.run("import", "begun.zip", "--store", "other")
    lab.run("retry", "tail", "--store", "other")
    lab.run("wait", "tail", "--store", "other")
    resumed = runs_of(lab, "--store", "other")
    assert [run["peak_stress"] for run in resumed] == [run["peak_stress"] for run in lab.expected]


def test_a_stored_tail_goes_on_to_a_rarer_one(lab):
    stores = ROOT / "tests/data/stores"
    (lab.directory / "firn-store").mkdir()
    shutil.copy(stores / "format-5.db", lab.directory / "firn-store/firn.db")
    (lab.directory / "tail.toml").write_text((stores / "tail.toml").read_text().replace("0.01", "0.001"))
    plan = lab.json("check", "tail.toml")
    assert (plan["runs"], plan["reused"]) == (56, 38)
    lab.run("run", "tail.toml")
    assert lab.json("status")[0]["done"] == 56


def test_a_sweep_has_a_tail_at_each_point_also_of_beams_and_their_loads(lab):
    beams = 'test = "three-point-bending"\nheight = ["12 mm", "16 mm"]\nloading = "quasi-static"\n'
    beams += "m = 2\nalpha = [0, 0.4]\n"
    lab.run("run", lab.study("tail", beams, "realizations = { tail = 0.01, per_level = 50 }"))
    stress, load = (lab.json("predict", "tail", "--quantile", 0.01, "--where", "alpha > 0", "--y", y)["predictions"]
                    for y in ("peak_stress", "peak_load"))
    assert [(one["at"]["height"], one["method"]) for one in stress] == [(0.012, "subset"), (0.016, "subset")]
    run = lab.json("results", "tail")[-1]
    assert load[1]["value"] / stress[1]["value"] == pytest.approx(run["peak_load"] / run["peak_stress"])
    large = lab.json("predict", "tail", "--quantile", 0.01, "--at", "height = 30 mm, alpha = 0.4")
    assert large["predictions"][0]["method"] != "subset" and large["n"] == 102


def test_a_tail_whose_samples_do_not_break_ends_and_says_so(lab):
    said = lab.run("run", lab.study("tail", PLATE + 'stop_displacement = "0.001 mm"', TAIL))
    assert "ends early" in said.stdout + said.stderr and lab.json("status")[0]["runs"] == 100


@pytest.mark.parametrize("aim, more, mend", [
    ("{ tail = 0.5 }", "", "from 1e-9 to 0.01"), ("{ tail = 1000000 }", "", "such as 1e-6"),
    ("{ per_level = 100 }", "", "tail = 1e-6"), ("{ tail = 1e-6, per_level = 105 }", "", "a multiple of 10"),
    ('{ tail = 1e-6, until = "2 %" }', "", "keep one kind"), ("{ tail = 1e-6, most = 9 }", "", "keep one kind"),
    ("{ tail = 1e-6 }", "bond_deletion = 0.1", "the disorder of bond_deletion comes from none"),
    ("{ tail = 1e-6 }", 'loading = "elastic"', "elastic loading")])
def test_a_bad_tail_names_its_mend(lab, aim, more, mend):
    assert mend in lab.refusal("check", lab.study("tail", f"alpha = 0.5\n{more}", f"realizations = {aim}"))
