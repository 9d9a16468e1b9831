"""The Python package's answers, against those of the commands."""
import numpy
import pandas
import pytest
from harness import BEAMS, PLATE, QUICK, physics
from pictures import svg_texts

STATIC = {"size": "32 mm", "loading": "quasi-static"}
SIZES = {"name": "sizes", "realizations": 10, "parameters": {
    "size": ["12 mm", "18 mm", "28 mm"], "alpha": 0.4, "loading": "quasi-static"}}


@pytest.fixture
def store(firn):
    with firn.connect() as opened:
        yield opened


def records(frame):
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def test_a_dict_is_the_same_study_as_its_file(lab, store):
    name = 'a "b"\\ ü --c'
    study = store.run({"name": name, "realizations": numpy.int64(2), "only": ["alpha < 1"], "parameters": {
        **STATIC, "notch_half_length": {"from": "2 mm", "to": "6 mm", "count": 2}, "alpha": numpy.linspace(0, 1, 3)}})
    lab.run("run", lab.study("file", QUICK), "--store", "other")
    assert physics(records(study.results())) == physics(lab.json("results", "file", "--store", "other"))
    # The stored text is a study file.
    (lab.directory / "again.toml").write_text(store.query("SELECT source FROM studies")["source"][0])
    assert lab.json("check", "again.toml")["reused"] == store.check("again.toml").reused == 6


def test_a_dict_can_hold_cases_and_a_specimen(lab, store):
    plate = {"name": "plate", "parameters": {**STATIC, "alpha": 0.2},
             "cases": [{"hole_radius": "4 mm"}, {"hole_radius": "6 mm"}],
             "holes": [{"centre": ["width / 2", "height / 2"], "radius": "hole_radius"}],
             "regions": [{"name": "top", "where": "y > height - horizon", "traction": (0, "1 kPa")},
                         {"where": "y < horizon", "held": "xy"}],
             "gauges": [{"to": "y > height - horizon", "along": "y"}]}
    assert "gauge 1: along y" in svg_texts(store.plot_specimen(plate).svg)
    store.run(plate)
    assert lab.json("check", lab.study("file", PLATE, ""))["reused"] == 2


def test_tables_have_the_commands_values_with_their_types_and_units(lab, firn, store, caplog):
    study = store.run(lab.study("beams", BEAMS + "max_strain = [0.0001, 0.1]", "realizations = 70"))
    results, summary = study.results(), study.summary()
    assert records(results) == lab.json("results", "beams") and len(results) == 280
    assert records(summary) == lab.json("results", "beams", "--summary")
    assert [str(results[name].dtype) for name in ("run", "peak_load", "outcome", "error", "fell_back")] == [
        "int64", "float64", "object", "object", "bool"]
    assert [results.attrs["units"][name] for name in ("height", "peak_stress", "peak_load", "alpha")] == [
        "m", "Pa", "N", ""]
    assert "140 runs unbroken" in " ".join(summary.attrs["notes"]) and "140 runs unbroken" in caplog.text

    short = firn.handy(study.results("outcome = broken", brief=True))
    assert len(short.columns) < 12 and set(short["height (mm)"]) == {24, 32}
    assert short.attrs["units"]["peak_stress (kPa)"] == "kPa"
    assert list(study.results("alpha > 1", columns=["run", "alpha"])) == ["run", "alpha"]

    curves = study.curves("realization <= 2")
    lab.run("export", "beams", "--where", "realization <= 2", "-o", "out")
    exported = pandas.read_csv("out/curves.csv", float_precision="round_trip").dropna(axis="columns", how="all")
    assert records(curves[list(exported)]) == records(exported) and curves.attrs["units"]["opening"] == "m"

    asked = store.query("SELECT height, max(peak_load), peak_load * 1000 AS modulus, count(*) FROM runs GROUP BY 1")
    assert list(asked["max(peak_load)"]) == list(results.groupby("height")["peak_load"].max())
    assert asked.attrs["units"] == {"height": "m", "max(peak_load)": "N"} and list(asked["count(*)"]) == [140, 140]
    assert store.query("SELECT 1 AS a, 'x' AS a UNION ALL SELECT 'y', 2.5").values.tolist() == [[1, "x"], ["y", 2.5]]


def test_answers_are_those_of_the_commands(lab, store):
    study = store.run(SIZES)
    fit = study.fit("power", bootstrap=200)
    assert fit.attrs["details"] == lab.json("fit", "power", "sizes", "--bootstrap", 200)
    assert list(fit["value"]) == [p["value"] for m in fit.attrs["details"]["models"] for p in m["parameters"]]
    predicted = study.predict({"size": "60 mm"}, quantiles=0.1, mean=True)
    expected = lab.json("predict", "sizes", "--at", "size = 60 mm", "--quantile", 0.1, "--mean")["predictions"]
    assert predicted[["value", "lower", "upper"]].values.tolist() == [[p["value"], *p["interval"]] for p in expected]
    assert (predicted.attrs["units"]["size"], predicted.attrs["units"]["lower"]) == ("m", "Pa")
    assert study.trend("size").attrs["details"] == lab.json("trend", "sizes", "--axis", "size")
    assert store.pool(study, "sizes").predict("size = 60 mm")["value"][0] == predicted["value"][0]
    study.report("report.html")
    assert "Predictions" in (lab.directory / "report.html").read_text()


def test_measurements_are_a_dataframe_or_a_file(lab, store):
    random = numpy.random.default_rng(22)
    table = pandas.DataFrame({"Strength (MPa)": 30 * random.weibull(8, 60_000), "note": "x" * 80})
    table["run-out"] = table["Strength (MPa)"] > 33
    table.loc[3, "Strength (MPa)"] = None
    table.to_csv("lab.csv", index=False)
    expected = lab.json("fit", "weibull", "--csv", "lab.csv", "--censored", "run-out", "--bootstrap", 0)["models"]
    for given in (table, "lab.csv"):
        fit = store.measurements(given, censored="run-out").fit("weibull", bootstrap=0)
        assert fit.attrs["details"]["models"] == expected


def test_a_calibration_takes_a_dataframe_also_inside_the_study(lab, store):
    measured = pandas.DataFrame({"peak_stress (kPa)": [9, 10, 11.5, 13]})
    study = store.run({"name": "s", "realizations": 10, "calibrate": [{"csv": measured, "free": "fracture_energy"}],
                       "parameters": {"size": "24 mm", "alpha": 0.4, "loading": "quasi-static",
                                      "fracture_energy": ["0.2 J/m2", "0.4 J/m2", "0.8 J/m2"]}})
    measured.to_csv("lab.csv", index=False)
    expected = lab.json("calibrate", "s", "--csv", "lab.csv", "--free", "fracture_energy")["parameters"]
    assert study.calibrate(store.measurements(measured), "fracture_energy").attrs["details"]["parameters"] == expected
    assert study.plot("calibration").svg == study.plot(
        "calibration", measured=store.measurements("lab.csv"), free="fracture_energy").svg


def test_arrays_are_maps_and_samples_and_come_back(lab, store):
    factors = numpy.asfortranarray(numpy.linspace(0.7, 1.3, 600 * 700).reshape(600, 700))
    factors[100:200, 150:300] = 0
    samples = numpy.random.default_rng(22).lognormal(0, 0.3, 200)
    numpy.save("map.npy", factors)
    numpy.save("samples.npy", samples)
    disorder = {**STATIC, "marginal": "empirical"}
    study = store.run({"name": "arrays",
                       "parameters": {**disorder, "modulus_map": factors, "marginal_samples": samples}})
    named = {"name": "files", "parameters": {**disorder, "modulus_map": "map.npy", "marginal_samples": "samples.npy"}}
    assert store.check(named).reused == 1
    lab.run("export", "arrays", "--npy", "-o", "out")
    for array, name in [(study.damage(1), "final_damage"), (study.damage(1, at="peak"), "peak_damage"),
                        (study.field(1), "modulus_factor")]:
        numpy.testing.assert_array_equal(array, numpy.load(f"out/maps/run-1-{name}.npy"))
    assert study.field(1)[8, 10] == 0 and study.field(1)[23, 10] > 0


def test_a_solid_has_its_layers_first(store):
    study = store.run({"name": "s", "parameters": {"loading": "quasi-static", "m": 2, "alpha": 0.5, "dimensions": 3,
                                                   "width": "24 mm", "height": "32 mm", "thickness": "12 mm"}})
    assert study.damage(1).shape == study.field(1, "density").shape == (6, 16, 12)


def test_a_figure_is_that_of_the_command(lab, store):
    study = store.run(lab.study("s"))
    figure = study.plot("result", x="alpha", by="notch_half_length", points=True)
    said = lab.json("plot", "result", "s", "--x", "alpha", "--by", "notch_half_length", "--points",
                    "--data", "-o", "c.svg")
    assert (figure._repr_svg_(), figure.caption) == ((lab.directory / "c.svg").read_text(), said["caption"])
    written = pandas.read_csv("c.csv", float_precision="round_trip")
    assert list(figure.numbers()["peak_stress"]) == list(written["peak_stress"])
    figure.save("f.png")
    assert (lab.directory / "f.png").read_bytes().startswith(b"\x89PNG")
    assert "at the peak stress" in study.plot("damage", runs=study.results()["run"][:2], at="peak").caption


def test_errors_have_the_commands_messages(lab, firn, store):
    study = store.run(lab.study("snow"))
    files = [lab.study("a", "alpah = 1\nsize = 4 mm", "realisations = 2"), lab.study("b", 'modulus_map = "no.csv"')]
    for call, command in [(lambda: store.run(files[0]), ["run", files[0]]),
                          (lambda: store.run(files[1]), ["run", files[1]]),
                          (lambda: store.study("snov"), ["results", "snov"]),
                          (lambda: study.results("size > 4"), ["results", "snow", "--where", "size > 4"]),
                          (lambda: study.fit("irwin", models="Kc ~ alpah"),
                           ["fit", "irwin", "snow", "--model", "Kc ~ alpah"]),
                          (lambda: store.query("DELETE FROM runs"), ["query", "DELETE FROM runs"]),
                          (lambda: store.measurements("no.xlsx"), ["fit", "weibull", "--csv", "no.xlsx"])]:
        with pytest.raises(firn.InputError) as raised:
            call()
        assert f"firn: {raised.value}\n" == lab.refusal(*command)
    assert list(store.studies()["name"]) == ["snow"]


@pytest.mark.parametrize("study, message", [
    ({"parameters": {}}, "needs a name"),
    ({"name": "s", "parameters": {"alpah": 1}}, "^parameters.alpah: .*did you mean 'alpha'"),
    ({"name": "s", "cases": [{"alpha": 0}, {"size": 0.1}]}, r"^cases\[1\].size: .*has no unit"),
    ({"name": "s", "parameters": {"alpha": {0, 1}}}, "^parameters.alpha: a study cannot hold"),
    ({"name": "s", "parameters": {"size\n": '1"\nalpha = 3'}}, "unknown name"),
    ({"name": "s", "parameters": {"modulus_map": -numpy.ones((2, 2))}}, "^parameters.modulus_map: the map holds -1"),
    ({"name": "s", "parameters": {"modulus_map": numpy.full((2, 2), 1e-60)}}, "taken for pores"),
    ({"name": "s", "parameters": {"modulus_map": numpy.ma.masked_equal(numpy.eye(2), 0)}}, "none masked"),
])
def test_an_error_in_a_dict_names_its_place(firn, store, study, message):
    with pytest.raises(firn.InputError, match=message):
        store.run(study)


def test_no_study_file_harms_the_server(lab, firn, store):
    deep = "a." * 200_000 + "a"
    nested = ("{" + "a." * 30 + "a = ") * 250 + "1" + "}" * 250
    for text, message in [(f"{deep} = 1", ":1: this has too many dots"), (f"\n[{deep}]", ":2: this has too many dots"),
                          ('",".' * 100_000 + "a = 1", "too many dots"),
                          (f'x = {{ s = """\n\\""""", t = \'\\\', {deep} = 1 }}', ":2: this has too many dots"),
                          (f"x = {nested}", "unknown key 'x'"), ("# x\n" * 1_200_000, "over 4 MiB")]:
        (lab.directory / "s.toml").write_text(text)
        with pytest.raises(firn.InputError, match=message):
            store.check("s.toml")
    many_dots = lab.study("." * 50 + "s", f"alpha = {[0.01 * i for i in range(1, 50)]}  # {'.' * 50}", "")
    assert store.check(many_dots).points == 49


def test_a_tail_has_its_levels_and_predicts_a_part(lab, store):
    plate = {**STATIC, "size": "20 mm", "thickness": "5 mm", "alpha": 0.5}
    study = store.run({"name": "tail", "realizations": {"tail": 0.01, "per_level": 50}, "parameters": plate})
    assert list(study.levels()["done"]) == [50, 45] and study.status()["level"] == 2
    rare = study.predict(quantiles=0.01).iloc[0]
    assert (rare["method"], rare["value"]) == ("subset", study.levels()["strength"][1])
    assert study.predict(quantiles=0.01, tail="weibull")["method"][0] == "weibull"
    bars = store.measurements(pandas.DataFrame({"Strength (Pa)": study.results("level == 1")["peak_stress"]}))
    large = {"parameters": {"size": "200 mm", "thickness": "5 mm"}}
    part = bars.predict(specimen={"parameters": plate}, part=large, quantiles=0.01).iloc[0]
    assert part["effective_volume"] / part["specimen_effective_volume"] == pytest.approx(100)
    lab.study("large", 'size = "200 mm"\nthickness = "5 mm"', "")
    assert lab.json("predict", "tail", "--part", "large.toml", "--quantile", 0.01)["predictions"][0]["load"] == \
        pytest.approx(part["load"])
