"""Fits and queries, through the command line."""
import csv
import json

import pytest
from harness import QUICK, ROOT

DATA = ROOT / "tests/data"
MODELS = ["H1: Kc ~ alpha + size; a0 ~ alpha + size", "H2: Kc ~ alpha; a0 ~ alpha + size",
          "H3: Kc ~ 1; a0 ~ alpha + size"]
RUNS = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader((DATA / "notch_runs.csv").open())]


def fit(lab, file, *arguments, models=MODELS):
    return lab.json("fit", "irwin", "--csv", file, "--bootstrap", 0, *arguments, *(f"--model={m}" for m in models))


def write(lab, text, encoding="utf-8"):
    (lab.directory / "lab.csv").write_bytes(text.encode(encoding))
    return "lab.csv"


def test_fits_agree_with_scipy(lab):
    """The values and tolerances are those of tests/data/notch_README.md."""
    reference = json.loads((DATA / "notch_fits.json").read_text())
    models = fit(lab, DATA / "notch_runs.csv")["models"]
    assert [model["name"] for model in models] == ["H3", "H1", "H2"]
    for model in models:
        expected = reference[model["name"]]
        assert model["aic"] == pytest.approx(expected["aic"], abs=0.01)
        assert model["delta_aic"] == pytest.approx(expected["aic"] - reference["H3"]["aic"], abs=0.02)
        for found, wanted in zip(model["parameters"], expected["parameters"], strict=True):
            assert (found["name"], found["group"]) == (wanted["name"], wanted["group"])
            assert found["value"] == pytest.approx(wanted["value"], rel=0.001)
            assert found["stderr"] == pytest.approx(wanted["stderr"], rel=0.01)
    assert not (lab.directory / "firn-store").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_spreadsheets_file_gives_the_same_fit(lab, encoding):
    lines = [f"{r['size'] * 100:g};{r['alpha']:g};{r['notch_half_length'] * 1e6:g};{r['peak_stress'] / 1e3:.7g}"
             for r in RUNS]
    text = "Zugversuche März\r\n\r\nSIZE [cm];Alpha;Notch half length (µm);Bruchspannung (kPa)\r\n"
    file = write(lab, text + "\r\n".join(lines).replace(".", ",") + "\r\n;;;\r\n", encoding)
    assert "--column 'peak_stress=HEADER'" in lab.refusal("fit", "irwin", "--csv", file)
    clean = fit(lab, DATA / "notch_runs.csv")
    assert fit(lab, file, "--column", "peak_stress=bruchspannung")["models"] == clean["models"]


def test_any_further_column_is_a_group(lab):
    lines = [f"{r['notch_half_length']},{r['peak_stress'] * factor},{site}" for r in RUNS if r["alpha"] == 0
             for site, factor in (("north", 1), ("=south", 2))]
    file = write(lab, "notch_half_length,peak_stress,Field Site\n" + "\n".join(lines))
    for column in ("field_site", "`Field Site`"):
        toughness = fit(lab, file, models=[f"Kc ~ {column}"])["models"][0]["parameters"][:2]
        assert toughness[0]["value"] == pytest.approx(2 * toughness[1]["value"])
    assert fit(lab, file, "--where", "field_site = north", models=[])["n"] == len(lines) / 2
    assert ",'=south" in lab.run("fit", "irwin", "--csv", file, "--model", "Kc ~ field_site", "--format", "csv").stdout


def test_slips_in_labels_split_no_group_unseen(lab):
    sites = ["Süd"] * 5 + ["SÜD", "süd.", "Sued", ""]
    lines = [f"0.00{i + 1},{900 - 40 * i},{site}" for i, site in enumerate(sites)]
    answer = fit(lab, write(lab, "notch_half_length,peak_stress,site\n" + "\n".join(lines)), models=["Kc ~ site"])
    assert [p["group"] for p in answer["models"][0]["parameters"]] == [{"site": "Sued"}, {"site": "Süd"}, {}]
    notes = " ".join(answer["notes"])
    assert "'SÜD' was read as 'Süd'" in notes and "'Sued' occurs only once" in notes and "line 10" in notes


@pytest.mark.parametrize("text, parts", [
    ("notch_half_length,peak_stress\n0.001,900\n0.002,broke early\n", ("line 3", "broke early")),
    ("notch_half_length,peak_stress\n0.001,900\n\n0.002,-5\n", ("line 4", "cannot be -5")),
    ("notch_half_length (kPa),peak_stress\n1,900\n", ("is a stress", "(mm)")),
    ("notch_half_length (cubits),peak_stress\n1,900\n", ("unknown unit", "(mm)")),
    ("notch_half_length,peak_stress (Pa),peak_stress (kPa)\n1,900,0.9\n", ("both", "--column")),
])
def test_a_bad_file_gets_its_line_and_cause(lab, text, parts):
    message = lab.refusal("fit", "irwin", "--csv", write(lab, text))
    assert all(part in message for part in parts), message


@pytest.mark.parametrize("law, text", [
    ("irwin", "notch_half_length,peak_stress\n0.004,900\n0.004,950\n0.004,1010\n0.004,870\n"),
    ("duxbury", "size,peak_stress\n0.05,15310\n0.1,15290\n0.2,15305\n0.4,15280\n"),
])
def test_what_the_data_cannot_determine_is_no_number(lab, law, text):
    for parameter in lab.json("fit", law, "--csv", write(lab, text))["models"][0]["parameters"]:
        assert parameter["determined"] is False and parameter["value"] is None and parameter["reason"]
    assert "not determined" in lab.run("fit", law, "--csv", "lab.csv").stdout


def test_stored_runs_are_pooled_selected_and_counted(lab):
    wide = QUICK.replace('"2 mm", "6 mm"', '"1 mm", "3 mm", "8 mm"')
    lab.run("run", lab.study("a", wide, "realizations = 4"))
    lab.run("run", lab.study("b", wide, "realizations = 5"))
    lab.run("run", lab.study("unbroken", wide + "max_strain = 1e-4", "realizations = 1"))
    lab.run("submit", lab.study("waiting", wide, "realizations = 1\nseed = 2"))
    answer = lab.json("fit", "irwin", "a", "b", "unbroken", "waiting")
    assert answer["n"] == 3 + 3 * 5
    assert answer["left_out"] == {"unbroken": 6, "failed": 0, "unfinished": 3, "incomplete": 0, "repeated": 15 + 3,
                                  "disconnected": 0, "elastic": 0, "unfit": 0}
    assert {model["formula"] for model in answer["models"]} >= {"Kc ~ 1; a0 ~ alpha", "Kc ~ alpha; a0 ~ alpha"}
    assert sum(model["weight"] for model in answer["models"]) == pytest.approx(1)
    assert "6 unbroken" in lab.refusal("fit", "irwin", "unbroken")

    # Anyone can redo a fit from the exported runs.
    write(lab, lab.run("results", "b", "--format", "csv").stdout)
    assert lab.json("fit", "irwin", "--csv", "lab.csv") == lab.json("fit", "irwin", "b")
    answer = lab.json("fit", "weibull", "b", "--where", "alpha > 0", "--where", "notch_half_length = 3mm")
    [group] = answer["distributions"]
    assert group["n"] == 5 and 0 < group["p_value"] <= 1 and len(group["families"]) == 3
    sql = "SELECT count(*) AS n, median(alpha) AS middle FROM runs WHERE study = 'b'"
    assert lab.json("query", sql) == [{"n": 18, "middle": 0.5}]
    assert "prohibited" in lab.refusal("query", "SELECT digest FROM token")


def test_the_trend_test_tells_convergence_from_dependence(lab):
    lines = [f"{m},{alpha},{1000 + scatter + alpha * 100 * m}" for m in (3, 4, 6, 8) for alpha in (0, 1)
             for scatter in (-5, 0, 5)]
    trends = lab.json("trend", "--csv", write(lab, "m,alpha,peak_stress\n" + "\n".join(lines)))["trends"]
    assert [(t["group"], t["verdict"]) for t in trends] == [({"alpha": 0}, "converged"), ({"alpha": 1}, "trend")]
    assert trends[1]["slope"] == pytest.approx(100)
