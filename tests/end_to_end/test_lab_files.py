"""A laboratory's own files: workbooks, run-outs, and what Firn had to assume."""
import zipfile

import numpy
import pytest
from workbooks import Raw, write_workbook

STRENGTHS = [7.12, 8.35, 6.41, 9.02, 7.78, 8.61, 5.93, 8.14, 7.49, 8.89]
HEADER = ["Specimen", "Day", "Peak stress (kPa)"]


def weibull(lab, *arguments):
    return lab.json("fit", "weibull", "--bootstrap", 0, "--csv", *arguments)


def shape_and_scale(fit):
    return [parameter["value"] for parameter in fit["models"][0]["parameters"]]


def censored_weibull(values, broke):
    """The maximum of the right-censored likelihood, by bisection of its profile."""
    values, low, high = numpy.array(values), 0.1, 100
    for _ in range(60):
        shape = (low + high) / 2
        slope = 1 / shape + numpy.log(values[broke]).mean() - numpy.average(numpy.log(values), weights=values ** shape)
        low, high = (shape, high) if slope > 0 else (low, shape)
    return [shape, ((values ** shape).sum() / numpy.sum(broke)) ** (1 / shape)]


def test_a_workbook_is_read_like_the_same_sheet_as_csv(lab):
    rows = [[f"S{i}", Raw(f' s="1"><v>{46082 + i // 5}</v>'), value] for i, value in enumerate(STRENGTHS)]
    rows[0][0] = Raw(' t="inlineStr"><is><t>S0</t></is>')
    rows[1][2] = Raw("><f>8+0.35</f><v>8.3499999999999996</v>")
    rows[2][2] = "6,41"
    summary = ["Ø", None, Raw(f"><f>AVERAGE(C4:C13)</f><v>{numpy.mean(STRENGTHS)}</v>")]
    write_workbook(lab.directory / "lab.xlsx", {"Tests": [["March"], [], HEADER, *rows, summary], "Empty": []})
    (lab.directory / "lab.csv").write_text(",".join(HEADER) + "".join(
        f"\nS{i},2026-03-0{1 + i // 5},{value}" for i, value in enumerate(STRENGTHS)))
    from_book, from_text = (weibull(lab, file, "--model", "scale ~ day") for file in ("lab.xlsx", "lab.csv"))
    assert from_book["models"] == from_text["models"]
    assert "line 14 (mean)" in " ".join(from_book["notes"])


def test_a_workbook_with_several_sheets_needs_a_choice(lab):
    sheets = {name: [["Peak stress (kPa)"]] + [[factor * value] for value in STRENGTHS]
              for name, factor in (("Dry", 1), ("Wet & cold", 2))}
    write_workbook(lab.directory / "lab.xlsx", sheets)
    assert '--sheet from "Dry", "Wet & cold"' in lab.refusal("fit", "weibull", "--csv", "lab.xlsx")
    assert 'no sheet "Damp"' in lab.refusal("fit", "weibull", "--csv", "lab.xlsx", "--sheet", "Damp")
    dry, wet = (shape_and_scale(weibull(lab, "lab.xlsx", "--sheet", sheet))[1] for sheet in (1, "wet & cold"))
    assert wet == pytest.approx(2 * dry)


def test_a_study_takes_its_maps_from_the_sheets_of_a_workbook(lab):
    write_workbook(lab.directory / "maps.xlsx", {"E": [[1.5, 0.5], [1.0, 1.0]], "rho": [[1.0, 1.0, 1.25]]})
    said = lab.run("check", lab.study("s", 'modulus_map = "maps.xlsx#E"\ndensity_map = "maps.xlsx#rho"')).stdout
    assert "maps.xlsx#E: 2 × 2 pixels, mean 1," in said and "maps.xlsx#rho: 3 × 1 pixels" in said


def test_a_bad_workbook_is_refused_with_the_cause(lab):
    def refusal():
        return lab.refusal("fit", "weibull", "--csv", "bad.xlsx")
    file = lab.directory / "bad.xlsx"
    write_workbook(file, {"Tests": [["Peak stress (kPa)"], [1.5], [Raw("><f>A2*2</f>")], [2.5]]})
    assert "line 3" in refusal() and "uncomputed formula" in refusal()
    file.write_bytes(file.read_bytes()[:-30])
    assert "damaged" in refusal()
    with zipfile.ZipFile(file, "w") as other:
        other.writestr("content.xml", "<a/>")
    assert "no .xlsx workbook" in refusal()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb, \
            bomb.open("_rels/.rels", "w") as part:
        for _ in range(257):
            part.write(b" " * 2 ** 20)
    assert "limit of 256 MiB" in refusal()


def test_run_outs_are_censored_however_they_are_marked(lab):
    broke = numpy.array(STRENGTHS) < 8.3
    values = numpy.minimum(STRENGTHS, 8.3)
    (lab.directory / "lab.csv").write_text("peak_stress (Pa),Run-out,result,failed" + "".join(
        f"\n{value},{'' if ok else 'x'},{'broken' if ok else 'survived'},{int(ok)}"
        for value, ok in zip(values, broke)))
    for marks in ("Run-out", "result", "failed = 0"):
        fit = weibull(lab, "lab.csv", "--censored", marks)
        assert shape_and_scale(fit) == pytest.approx(censored_weibull(values, broke), rel=1e-6)
        assert (fit["n"], fit["censored"]) == (10, 4)
    assert "--censored 'failed = 0'" in lab.refusal("fit", "weibull", "--csv", "lab.csv", "--censored", "failed")
    by_name = weibull(lab, "lab.csv")
    assert by_name["censored"] == 4 and "--censored none" in " ".join(by_name["notes"])
    said = lab.run("plot", "weibull", "--csv", "lab.csv", "--censored", "result", "--data").stdout
    assert "did not break have no symbol" in said
    assert (lab.directory / "lab-weibull.csv").read_text().count("value,") == 6


def test_a_studys_unbroken_runs_are_censored_or_said_to_bias(lab):
    parameters = ('size = ["16 mm", "20 mm"]\ncritical_stretch_cv = 0.3\nloading = "quasi-static"\n'
                  'max_strain = 0.0045\nstepping = "conservative"')
    assert "biases the strength low" in lab.run("run", lab.study("s", parameters, "realizations = 20")).stdout
    rows = lab.json("results", "s")
    broke = numpy.array([row["outcome"] == "broken" for row in rows])
    assert 5 <= broke.sum() <= 35
    fit = lab.json("fit", "weibull", "s", "--model", "shape ~ 1")
    peaks = [row["peak_stress"] for row in rows]
    assert shape_and_scale(fit) == pytest.approx(censored_weibull(peaks, broke), rel=1e-6)
    assert (fit["n"], fit["censored"], fit["left_out"]["unbroken"]) == (40, 40 - broke.sum(), 0)
    for command in (["fit", "duxbury", "s"], ["trend", "s", "--axis", "size"], ["plot", "result", "s"]):
        assert "biases the strength low" in lab.run(*command).stdout
    lab.run("report", "s")
    assert "biases the strength low" in (lab.directory / "s-report.html").read_text()


def test_what_was_assumed_is_said(lab):
    lines = "".join(f"\n{value}" for value in STRENGTHS)
    (lab.directory / "bare.csv").write_bytes(("Prüfung\n\npeak_stress" + lines).encode("cp1252"))
    notes = " ".join(weibull(lab, "bare.csv")["notes"])
    assert "Windows-1252 was assumed" in notes and "SI was assumed and it was read in Pa" in notes
    (lab.directory / "rods.dat").write_text("Rods of glass\nCount = 10\nSKIP 5\n\n  Y\n------" + lines)
    fit = weibull(lab, "rods.dat")
    assert shape_and_scale(fit) == pytest.approx(censored_weibull(STRENGTHS, [True] * 10), rel=1e-6)
    assert "the column 'Y' was taken for the strength" in " ".join(fit["notes"])
