"""Bursts of damage, paths and gravity, in all that a user touches."""
import numpy
import pytest
from harness import Lab
from pictures import column, rows_of, svg_texts
from web import compute, serve

ROUGH = 'size = "64 mm"\nloading = "quasi-static"\nalpha = 0.9\nthickness = "10 mm"\n'


@pytest.fixture(scope="module")
def rough(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("rough").resolve())
    lab.run("run", lab.study("rough", ROUGH, "realizations = 30"))
    yield lab
    lab.close()


def test_every_way_to_the_events_gives_the_same_table(rough, firn):
    listed = rough.json("results", "rough", "--events")
    energies = [event["energy"] for event in listed]
    assert len(listed) == sum(run["events"] for run in rough.json("results", "rough")) > 300
    assert all(0 < event["x"] < 0.064 and event["load"] == pytest.approx(event["stress"] * 64e-5) for event in listed)
    queried = rough.json("query", "SELECT energy FROM events ORDER BY run, event")
    assert [row["energy"] for row in queried] == energies
    rough.run("export", "rough", "-o", "tables")
    assert column(rows_of(rough.directory / "tables/events.csv"), "energy") == pytest.approx(energies)
    rough.run("export", "rough", "--archive", "all.zip")
    rough.run("import", "all.zip", "--store", "other")
    assert rough.json("results", "rough", "--events", "--store", "other") == listed
    with firn.connect(store=rough.directory / "firn-store") as store:
        assert list(store.study("rough").events()["energy"]) == energies


def test_their_sizes_are_fitted_and_drawn(rough):
    fit, = rough.json("fit", "avalanches", "rough", "--smallest", 1)["groups"]
    assert fit["events"] == rough.json("query", "SELECT count(*) AS n FROM events WHERE before_peak")[0]["n"]
    exponent = fit["parameters"][0]
    assert exponent["interval"][0] < exponent["value"] < exponent["interval"][1]
    rough.run("plot", "avalanches", "rough", "--smallest", 1, "-o", "law.svg")
    assert f"τ = {exponent['value']:.2f}" in " ".join(svg_texts((rough.directory / "law.svg").read_bytes()))
    rough.run("plot", "events", "rough", "--run", 2, "-o", "record.svg", "--data")
    assert {"Events so far", "x (mm)"} <= set(svg_texts((rough.directory / "record.svg").read_bytes()))
    rough.run("report", "rough", "-o", "report.html")
    report = (rough.directory / "report.html").read_text()
    assert "firn plot events" in report and "firn plot avalanches" in report


def test_a_laboratorys_own_bursts_are_fitted_too(lab):
    # Pareto's law of the index 0.7 has the exponent 1.7.
    energies = 1 + numpy.random.default_rng(1).pareto(0.7, 5000)
    (lab.directory / "hits.csv").write_text("Energy (mJ)\n" + "\n".join(map(str, energies)))
    fit, = lab.json("fit", "avalanches", "--csv", "hits.csv", "--y", "energy")["groups"]
    assert fit["parameters"][0]["value"] == pytest.approx(1.7, abs=0.04)


def test_without_events_there_is_a_reason(lab):
    lab.run("run", lab.study("s", 'size = "16 mm"\nloading = "elastic"', ""))
    assert "no events" in lab.refusal("plot", "events", "s")
    assert "fewer than 50 events" in lab.run("fit", "avalanches", "s").stdout


def test_a_path_is_the_same_study_however_it_is_typed(lab):
    def study(path):
        return lab.study("s", f'size = "32 mm"\nloading = "quasi-static"\ngravity = "9.81 m/s2"\n'
                              f'displacement_path = "{path}"', "")
    lab.run("run", study("0.1 mm, 0 mm, 0.05 mm"))
    assert lab.json("check", study("0; 50 um; 100 um; 0; 0.05 mm"))["reused"] == 1
    run, = lab.json("results", "s")
    assert run["machine_work"] == pytest.approx(run["stored_energy"], rel=0.02)
    assert lab.json("replay", 1, "--frames", 2)["reproduced"]
    for path, mend in [("1 mm", "stop_displacement"), ("1 mm, -1 mm", "under zero"), ("0,05 mm, 0 mm", "decimal point"),
                       ("1 mm, 2 kPa", "length"), ("1 mm, 0 mm, " * 101, "200 times")]:
        assert mend in lab.refusal("check", study(path))


def test_the_page_draws_them(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("rough", ROUGH, "realizations = 10"))
    browser.sign_in(site, "study", study="rough", tab="figures", kind="events")
    browser.see("Events so far")
    browser.click(".choices a", "avalanches")
    browser.see("Size s, in bonds")
