"""A laboratory's table means what it shows, and none of it is ignored in silence. Each expected value is Firn's own
for a plain table of the same specimens."""
import gzip
import lzma
import math
import random

import pytest
from workbooks import Hidden, Raw, write_workbook

STRENGTHS = [41.2, 35.7, 44.9, 29.3, 38.8, 40.1, 46.3, 33.0, 42.6, 37.4, 39.5, 43.8]
HEADER = "peak_stress (MPa)"


def write(lab, rows, name="lab.csv"):
    (lab.directory / name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return name


def fitted(lab, file, *flags):
    answer = lab.json("fit", "weibull", "--csv", file, "--bootstrap", 0, *flags)
    return [one["value"] for one in answer["models"][0]["parameters"]], "\n".join(answer["notes"])


def plain(lab, strengths=STRENGTHS):
    return pytest.approx(fitted(lab, write(lab, [[HEADER], *([value] for value in strengths)], "plain.csv"))[0])


def styled(value, style=2):
    return Raw(f' s="{style}"><v>{value!r}</v>')


@pytest.mark.parametrize("labels", [("Mean + 2 SD", "Mean - 2 SD"), ("UCL", "LCL"), ("P95", "P5"), ("", "")])
def test_whatever_follows_a_summary_is_no_specimen(lab, labels):
    rows = [["id", HEADER], *([f"S{i}", value] for i, value in enumerate(STRENGTHS, 1)), ["Mean", 39.38], ["SD", 4.98]]
    values, notes = fitted(lab, write(lab, rows + list(zip(labels, (49.3, 29.4)))))
    assert values == plain(lab) and "line 17 (another figure)" in notes


def test_a_missing_cell_matters_only_in_a_column_that_the_chosen_model_uses(lab):
    def table(densities, strengths=STRENGTHS):
        return write(lab, [[HEADER, "density (kg/m3)"], *zip(strengths, densities)])
    for densities in ([200] * 10 + ["", ""], [200, 300, 200, 200, 300, 200, 300, 300, 300, 200, "", ""]):
        assert fitted(lab, table(densities))[0] == plain(lab)
        assert fitted(lab, "lab.csv", "--model", "scale ~ 1")[0] == plain(lab)
    assert "missing on line 12, 13" in fitted(lab, "lab.csv", "--model", "scale ~ density")[1]
    apart = [value * (3 if i % 2 else 1) for i, value in enumerate(STRENGTHS)]
    assert "missing on line 13" in fitted(lab, table([200, 300] * 5 + [200, ""], apart))[1]


def test_a_row_may_stand_for_several_specimens(lab):
    counts = {24: 1, 27: 4, 30: 9, 33: 6, 36: 0}
    expected = plain(lab, [value for value, count in counts.items() for _ in range(count)])
    values, notes = fitted(lab, write(lab, [[HEADER, "Count"], *counts.items()]))
    assert values == expected and "20 rows used" in notes and "--count none" in notes
    assert fitted(lab, "lab.csv", "--count", "none")[0] == plain(lab, counts)
    values, notes = fitted(lab, write(lab, [[HEADER, "bars"], *counts.items()]))
    assert "the column 'bars' has no effect; --count names" in notes
    assert fitted(lab, "lab.csv", "--count", "bars")[0] == expected
    for count, cause in ((2.5, "line 3, column 'bars': '2.5' is no count"), (1e12, "add up to over")):
        write(lab, [[HEADER, "bars"], (24, 1), (27, count)])
        assert cause in lab.refusal("fit", "weibull", "--csv", "lab.csv", "--count", "bars")


def test_either_the_failures_or_the_run_outs_may_be_marked(lab):
    def table(name, broke, held):
        return write(lab, [[HEADER, name], *((min(value, 42), broke if value < 42 else held) for value in STRENGTHS)])
    expected = pytest.approx(fitted(lab, table("mark", 0, 1), "--censored", "mark")[0])
    assert fitted(lab, table("run-out", "", "x"))[0] == expected
    assert fitted(lab, table("event", 1, 0))[0] == expected
    (lab.directory / "lab.csv").write_text((lab.directory / "lab.csv").read_text().replace("\n", "\n-,-\n", 1))
    assert fitted(lab, "lab.csv")[0] == expected
    assert fitted(lab, "lab.csv", "--censored", "none")[0] == plain(lab, [min(value, 42) for value in STRENGTHS])
    assert "the column 'status' has no effect" in fitted(lab, table("status", 1, 0))[1]
    for mark in ("status", "status = 1"):
        assert fitted(lab, "lab.csv", "--failed", mark)[0] == expected
    assert "use --failed" in lab.refusal("fit", "weibull", "--csv", "lab.csv", "--censored", "status")
    assert "only one" in lab.refusal("fit", "weibull", "--csv", "lab.csv", "--censored", "status", "--failed", "status")


def test_a_curve_is_refused_and_sorted_strengths_are_not(lab):
    draw = random.Random(1)
    loads = [30 * math.sin(i / 100) + draw.gauss(0, 0.05) + 0.2 for i in range(250)]
    for rows in ([["Time (s)", HEADER], *((i / 20, load) for i, load in enumerate(loads) if i > 40)],
                 [[HEADER], *([load] for load in loads)], [[HEADER], *([i / 4] for i in range(100))]):
        for command in (["fit", "weibull"], ["predict"]):
            assert "these rows are a curve" in lab.refusal(*command, "--csv", write(lab, rows))
    for shape in (1.2, 3, 20):
        strengths = [draw.weibullvariate(30, shape) for _ in range(300)]
        ranked = [["F", HEADER], *(((i + 0.5) / 300, value) for i, value in enumerate(sorted(strengths)))]
        assert fitted(lab, write(lab, ranked))[0] == plain(lab, strengths)


def test_a_workbook_means_what_it_shows(lab):
    def book(header, cells, *formats, **options):
        rows = [cell if isinstance(cell, list) else [cell] for cell in [header, *cells]]
        write_workbook(lab.directory / "lab.xlsx", {"one": rows}, formats, **options)
        return "lab.xlsx"
    pascals = [styled(value * 1e6) for value in STRENGTHS]
    for header, code in ((HEADER, "0.00,,"), ("peak_stress", '0.0,," MPa"'), ("peak_stress (Pa)", '0.0,," MPa"')):
        assert fitted(lab, book(header, pascals, code))[0] == plain(lab), code
    for header in ("peak_strain (%)", "peak_strain"):
        shares = book(header, [styled(value / 1e3) for value in STRENGTHS], "0.0%")
        shape, scale = fitted(lab, shares, "--y", "peak_strain")[0]
        assert [shape, scale * 1e9] == plain(lab)
    values, notes = fitted(lab, book(HEADER, [*STRENGTHS[:-1], Hidden(STRENGTHS[-1:])]))
    assert values == plain(lab) and "row 13 is hidden" in notes

    footnote = Raw(' t="inlineStr"><is><r><t>24</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>1</t></r></is>')
    for cell, code in ((footnote, "0"), (styled(45000), "TT.MM.JJJJ"), (styled(4e7), '[>1000]0,"k";0'),
                       (Raw("><f>A2</f><v>0</v>"), "0")):
        book(HEADER, [*STRENGTHS, cell], code, computed=False)
        assert "line 14" in lab.refusal("fit", "weibull", "--csv", "lab.xlsx")
    for computed, status in ((True, 0), (False, 2)):
        rows = [[1, 1.2, 1], [1, Raw("><f>0</f><v>0</v>"), 1.1], [1, 1, 1]]
        write_workbook(lab.directory / "map.xlsx", {"one": rows}, computed=computed)
        said = lab.run("check", lab.study("s", 'modulus_map = "map.xlsx"'), status=status).stderr
        assert ("uncomputed formula" in said) != computed


def test_a_packed_table_is_unpacked_and_a_damaged_one_refused(lab):
    text = (lab.directory / write(lab, [[HEADER], *([value] for value in STRENGTHS)])).read_bytes()
    stored = gzip.compress(text, compresslevel=0)
    for packed in (stored, lzma.compress(text)):
        (lab.directory / "packed").write_bytes(packed)
        assert fitted(lab, "packed")[0] == plain(lab)
    for damaged in (stored.replace(b"41.2", b"91.2"), stored[:-12], lzma.compress(text)[:-20]):
        (lab.directory / "packed").write_bytes(damaged)
        assert "damaged or cut short" in lab.refusal("fit", "weibull", "--csv", "packed")
