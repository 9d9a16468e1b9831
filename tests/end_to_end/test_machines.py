"""Exports of testing machines, in their makers' layouts, with curves whose figures are known."""
import numpy
import pytest
from harness import Lab
from pictures import svg_texts
from web import compute, serve
from workbooks import write_workbook


def record(peak=2000, points=400):
    """Rows of s, mm and N: 0.1 mm of slack, a rise of 10 kN/mm, and a fall that is twice as long."""
    top = 0.1 + peak / 1e4
    way = numpy.union1d(numpy.linspace(0, 3 * top - 0.2, points), [0.1, top])
    return numpy.column_stack([10 * way, way, numpy.interp(way, [0, 0.1, top, 3 * top - 0.2], [0, 0, peak, 0])])


def lines(rows, separator=",", mark=".", quote=""):
    return "".join(separator.join(f"{quote}{value:.6f}{quote}".replace(".", mark) for value in row) + "\r\n"
                   for row in rows)


ONE, OTHER = record(), record(1500)
LAYOUTS = {
    "instron": ('Dimension : Width,"10.00000",mm\r\nDimension : Thickness,"4.00000",mm\r\n\r\n'
                'Time,Extension,Load\r\n(sec),(mm),(kN)\r\n' + lines(ONE * [1, 1, 1e-3], quote='"')).encode(),
    "zwick": ('"Prüfer"\t"Müller"\r\n"Probendicke"\t4\t"mm"\r\n"Probenbreite"\t10,0\t"mm"\r\n'
              '"Prüfzeit"\t"Traversenweg"\t"Standardkraft"\r\n"s"\t"µm"\t"N"\r\n'
              + lines(ONE * [1, 1e3, 1], "\t", ",")).encode("cp1252"),
    "shimadzu": ('Name,Thickness,Width\r\nSize Unit:,mm,mm\r\n1 _ 1,4.0,10.0\r\n\r\n1 _ 1\r\n'
                 'Time,Force,Stroke\r\nsec,N,mm\r\n' + lines(ONE[:, [0, 2, 1]])).encode("utf-16"),
    # In compression, with the header again where its buffer was full, and a record of extremes in between.
    "mts": ("MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\r\n\r\nWidth [mm]:\t10\r\nThickness [mm]:\t4\r\n" + (
        "\r\nData Acquisition\r\nAxial Displacement\tAxial Force\r\nmm\tkN\r\n0\t0\r\n-0.3\t-2\r\n").join(
        "\r\nData Acquisition\t\t\tTime:\t9.5\ts\r\nRunning Time\tAxial Displacement\tAxial Force\r\ns\tmm\tkN\r\n"
        + lines(part * [1, -1, -1e-3], "\t") for part in (ONE[:120], ONE[120:]))).encode(),
}


def assert_is_one(row, stress=50e6):
    wanted = {"peak_load": 2000, "stiffness": 1e7, "work": 0.6, "slack": 1e-4, "peak_displacement": 2e-4}
    assert {name: row[name] for name in wanted} == pytest.approx(wanted, rel=2e-3)
    assert row.get("peak_stress") == (stress and pytest.approx(stress))


def measured(lab, text, *options):
    (lab.directory / "test.csv").write_text(text)
    return lab.json("measure", "test.csv", *options)


@pytest.mark.parametrize("maker", LAYOUTS)
def test_each_makers_layout_gives_the_same_figures(lab, maker):
    (lab.directory / "test.txt").write_bytes(LAYOUTS[maker])
    row, = lab.json("measure", "test.txt")
    assert_is_one(row)
    assert "as the load" in lab.run("measure", "test.txt").stdout


def test_a_file_may_hold_several_tests(lab):
    header = "Time (s),Stroke (mm),Force (N)"
    beside = f"A,,,B,,\n{header},{header}\n" + lines(numpy.hstack([ONE[:400], OTHER[:400]]))
    stacked = f"Specimen name,A\n{header}\n{lines(ONE)}\nSpecimen name,B\n{header}\n{lines(OTHER)}"
    labelled = f"Specimen,{header}\n" + "".join(
        f"{name},{line}\n" for name, rows in (("A", ONE), ("B", OTHER)) for line in lines(rows).split())
    write_workbook(lab.directory / "tests.xlsx", {name: [["Stroke", "Force"], ["mm", "N"], *rows[:, 1:].tolist()]
                                                  for name, rows in (("A", ONE), ("B", OTHER))})
    for rows in [*(measured(lab, text) for text in (beside, stacked, labelled)), lab.json("measure", "tests.xlsx")]:
        assert [(row["name"], row["peak_load"]) for row in rows] == [("A", 2000), ("B", 1500)]
        assert_is_one(rows[0], stress=None)


def test_sizes_and_a_compliance_are_applied(lab):
    text = "Time (s),Stroke (mm),Force (N)\n" + lines(ONE + numpy.outer(ONE[:, 2], [0, 5e-5, 0]))
    row, = measured(lab, text, "--compliance", "50 um/kN", "--span", "100 mm", "--height", "20 mm",
                    "--thickness", "10 mm")
    assert_is_one(row, stress=3 * 2000 * 0.1 / (2 * 0.01 * 0.02 ** 2))
    row, = measured(lab, text, "--test", "brazilian", "--diameter", "50 mm", "--thickness", "25 mm")
    assert row["peak_stress"] == pytest.approx(2 * 2000 / (numpy.pi * 0.05 * 0.025))
    assert "check its unit" in lab.refusal("measure", "test.csv", "--compliance", "1 mm/kN")
    assert "--height" in lab.refusal("measure", "test.csv", "--span", "100 mm")


def test_noise_and_the_crossheads_return_change_little(lab):
    dense = record(points=20000)
    noisy = dense + numpy.random.default_rng(1).normal(0, [0, 2e-3, 10], dense.shape)
    row, = measured(lab, "t (s),Stroke (mm),Force (N)\n" + lines([*noisy, [7.1, 0.3, 900], [7.2, 0, 0]]))
    assert (row["stiffness"], row["work"]) == pytest.approx((1e7, 0.6), rel=0.02)


def changed(rows, row, column, value):
    rows = rows.copy()
    rows[row, column] = value
    return rows


@pytest.mark.parametrize("rows, note", [
    (changed(ONE, 120, 2, 0), "single readings"), (changed(ONE, 300, 2, 3000), "single readings"),
    (changed(ONE, 300, 2, -6000), "single readings"), (changed(ONE, 200, 1, 9), "single readings"),
    (ONE + [0, 0, 150], "travelled freely"), (ONE * [1, -1, -1] + [0, 35, 150], "travelled freely"),
    (numpy.vstack([ONE, [[7.1, 0.6, -2200], [7.2, 0.6, -2100]]]), "as the load"),
], ids=["dropout", "spike", "negative spike", "jump", "offset", "offset in compression", "ringing"])
def test_a_flaw_of_the_signal_changes_no_figure(lab, rows, note):
    row, = measured(lab, "t (s),Stroke (mm),Force (N)\n" + lines(rows))
    assert (row["peak_load"], row["stiffness"]) == pytest.approx((2000, 1e7), rel=2e-3)
    assert note == "as the load" or row["work"] == pytest.approx(0.6, rel=2e-3)
    assert note in lab.run("measure", "test.csv").stdout


def test_a_load_that_creeps_up_in_the_slack_is_no_offset(lab):
    load = numpy.r_[0:2000:2.0, 2000:0:-20.0]
    way = numpy.r_[load[:1000] / 1e4 + 0.2 * (1 - numpy.exp(-load[:1000] / 60)), numpy.linspace(0.4, 0.8, 100)]
    assert measured(lab, "Stroke (mm),Force (N)\n" + lines(zip(way, load)))[0]["peak_load"] == 2000


@pytest.mark.parametrize("turn, stiffness", [(1200, 1e7), (600, 2e7)], ids=["a cycle", "a seating"])
def test_the_stiffness_is_that_of_one_loading(lab, turn, stiffness):
    corners = [(0, 0), (turn / 1e4, turn), (turn / 2e4, 0), (turn / 2e4 + 0.1, 2000), (0.5, 0)]
    rows = numpy.vstack([numpy.linspace(*leg, 100) for leg in zip(corners, corners[1:])])
    assert measured(lab, "Stroke (mm),Force (N)\n" + lines(rows))[0]["stiffness"] == pytest.approx(stiffness, rel=1e-4)


@pytest.mark.parametrize("preamble, options, stress", [
    ("Outer diameter,10,mm\nInner diameter,8,mm", [], 2000 / (numpy.pi * 9e-6)),
    ("Grip span,100,mm\nWidth,10,mm\nThickness,4,mm", [], 50e6),
    ("Span,100,mm\nWidth,20,mm\nThickness,10,mm", ["--height", "5 mm"], 600e6),
], ids=["tube", "grips", "depth"])
def test_a_preambles_sizes_mean_what_they_do_in_a_laboratory(lab, preamble, options, stress):
    assert_is_one(measured(lab, f"{preamble}\nStroke (mm),Force (N)\n{lines(ONE[:, 1:])}", *options)[0], stress)


def test_a_strain_needs_its_unit(lab):
    rows = lines(ONE[:, 1:] * [1, 0.1])
    assert measured(lab, "Strain (µε),Stress (MPa)\n" + rows)[0]["modulus"] == pytest.approx(1e15)
    assert measured(lab, "Strain,Stress (MPa)\n" + rows, "--column", "strain=Strain (%)")[0]["modulus"] == \
        pytest.approx(1e11)
    assert "has no unit" in lab.refusal("measure", "test.csv")


def test_it_asks_where_it_cannot_tell(lab):
    two_cells = numpy.column_stack([ONE[:, 1:], ONE[:, 2] / 2])
    for header, question, answer in [("Stroke (mm),Load 1 (N),Load 2 (N)", "could be the load", "load=Load 1"),
                                     ("Stroke (mm),Load,Temperature", "has no unit", "load=Load (N)"),
                                     ("Stroke (mm),Load (kg),Temperature", "Say which is which", "load=Load (N)"),
                                     ("Stroke (mm),Ch 1,Ch 2", "Say which is which", "load=Ch 1 (N)")]:
        (lab.directory / "test.csv").write_text(f"{header}\n{lines(two_cells)}")
        assert question in lab.refusal("measure", "test.csv")
        assert_is_one(lab.json("measure", "test.csv", "--column", answer)[0], stress=None)
    (lab.directory / "test.csv").write_text("t (s),Stroke (mm),Force (N)\n" + lines(ONE[::-1]))
    assert "does not run forward" in lab.refusal("measure", "test.csv")


def test_a_folders_table_feeds_the_other_commands_as_it_is(lab, firn):
    (lab.directory / "lab").mkdir()
    peaks = 2000 * numpy.random.default_rng(2).weibull(10, 30)
    for number, peak in enumerate(peaks, 1):
        (lab.directory / f"lab/bar {number}.csv").write_text("t (s),Stroke (mm),Force (N)\n" + lines(record(peak)))
    (lab.directory / "lab/bar 31.csv").write_text("t (s),Stroke (mm),Force (N)\n" + lines(ONE * [1, 1, 0]))
    (lab.directory / "lab/README.txt").write_text("Bars of the first batch.\n")
    said = lab.run("measure", "lab", "lab/bar 2.csv", "--diameter", "16 mm", "-o", "bars.csv").stdout
    assert all(words in said for words in ("'bar 31': its load never rises", "README.txt", "named a second time"))
    stresses = peaks / (numpy.pi * 0.008 ** 2)
    (lab.directory / "typed.csv").write_text("size (mm),peak_stress (Pa)\n" + lines([(16, one) for one in stresses]))
    lab.run("run", lab.study("sweep", 'size = "16 mm"\nloading = "quasi-static"\nalpha = 0.3\n'
                             'youngs_modulus = "3 GPa"\nfracture_energy = ["100 J/m2", "250 J/m2", "600 J/m2"]',
                             "realizations = 10"))
    for command, figure in [
            (["fit", "weibull"], lambda answer: answer["models"][0]["parameters"][0]["value"]),
            (["predict", "--quantile", 0.1], lambda answer: answer["predictions"][0]["value"]),
            (["calibrate", "sweep", "--free", "fracture_energy"], lambda answer: answer["parameters"][0]["best"])]:
        ours, typed = (figure(lab.json(*command, "--csv", table)) for table in ("bars.csv", "typed.csv"))
        assert ours == pytest.approx(typed, rel=1e-4)
    assert list(firn.Exports("lab", diameter="16 mm").table()["peak_stress"]) == pytest.approx(stresses)
    assert "overwrite" in lab.refusal("measure", "lab", "-o", "lab/bar 1.csv")


BEAM = ('test = "three-point-bending"\nsoftening = "bilinear"\nloading = "quasi-static"\nhorizon = "5 mm"\n'
        'thickness = "50 mm"\nheight = "50 mm"\nspan = "125 mm"\nnotch_depth = "15 mm"\n'
        'stop_displacement = "0.15 mm"\n')
SWEEP = ('youngs_modulus = ["25 GPa", "33 GPa", "44 GPa"]\ntensile_strength = ["2.8 MPa", "3.8 MPa", "5.2 MPa"]\n'
         'fracture_energy = ["55 J/m2", "90 J/m2", "150 J/m2"]\n')
TRUTH = {"youngs_modulus": 36e9, "tensile_strength": 3.4e6, "fracture_energy": 110}
FREE = ["--free", *TRUTH]
COMPLIANCE = 5e-9


@pytest.fixture(scope="module")
def beams(tmp_path_factory):
    """The sweep, and one of Firn's own curves as a soft machine with slack and 1 % of noise would record it."""
    lab = Lab(tmp_path_factory.mktemp("beams").resolve())
    lab.run("run", lab.study("sweep", BEAM + SWEEP, ""))
    lab.run("run", lab.study("true", BEAM + 'youngs_modulus = "36 GPa"\ntensile_strength = "3.4 MPa"\n'
                                            'fracture_energy = "110 J/m2"', ""))
    curve = lab.json("query", "SELECT * FROM curves WHERE run = (SELECT max(run) FROM runs) ORDER BY position")
    load, way, opening = (numpy.array([row[name] for row in curve]) for name in ("load", "displacement", "opening"))
    openings = numpy.linspace(0, opening[-1] ** 0.5, 2000) ** 2
    load, way = (numpy.interp(openings, opening, values) for values in (load, way))
    crosshead = way + COMPLIANCE * load + 2e-5 * (1 - numpy.exp(-load / (0.03 * load.max())))
    rows = numpy.column_stack([load, 1e3 * crosshead, 1e3 * openings])
    rows += numpy.random.default_rng(3).normal(0, rows[load.argmax()] * [0.01, 0.0025, 0.0025], rows.shape)
    (lab.directory / "both.csv").write_text("Load (N),Extension (mm),CMOD (mm)\n" + lines(rows))
    (lab.directory / "crosshead.csv").write_text("Load (N),Extension (mm)\n" + lines(rows[:, :2]))
    yield lab
    lab.close()


@pytest.mark.parametrize("curves", [["both.csv"], ["crosshead.csv", "--compliance", "5 um/kN"]], ids=["found", "given"])
def test_curves_give_back_their_material(beams, curves):
    answer = beams.json("calibrate", "sweep", *FREE, "--curves", *curves)
    for found in answer["parameters"]:
        assert found["value"] == pytest.approx(TRUTH[found["name"]], rel=0.05)
        assert found["interval"][0] < TRUTH[found["name"]] < found["interval"][1]
    if curves == ["both.csv"]:
        assert answer["compliance"]["value"] == pytest.approx(COMPLIANCE, rel=0.1)


def test_what_the_curves_cannot_tell_is_said(beams):
    answer = beams.json("calibrate", "sweep", *FREE, "--curves", "crosshead.csv")
    low, high = answer["parameters"][0]["interval"]
    assert (low or 0) < TRUTH["youngs_modulus"] < (high or numpy.inf)
    assert any("tells it poorly from the modulus" in note for note in answer["notes"])
    (beams.directory / "strong.csv").write_text("t (s),Stroke (mm),Force (N)\n" + lines(record(20000)))
    answer = beams.json("calibrate", "sweep", *FREE, "--curves", "strong.csv")
    assert not any(found["determined"] for found in answer["parameters"])


def test_a_curve_must_be_of_the_sweeps_specimen_and_pass_its_peak(beams):
    def found(*curves):
        return [one["value"] for one in beams.json("calibrate", "sweep", *FREE, "--curves", *curves)["parameters"]]
    rows = numpy.loadtxt(beams.directory / "both.csv", delimiter=",", skiprows=1)[:, [0, 2]]
    for name, own in (("own", rows), ("thick", rows * [1.2, 1]), ("short", rows[:rows[:, 0].argmax() - 100])):
        (beams.directory / f"{name}.csv").write_text("Load (N),CMOD (mm)\n" + lines(own))
    sizes = ["--span", "125 mm", "--height", "50 mm", "--thickness", "60 mm"]
    assert found("thick.csv", *sizes) == pytest.approx(found("own.csv"), rel=1e-3)
    assert found("own.csv", "short.csv") == found("own.csv")
    command = ["calibrate", "sweep", *FREE, "--curves"]
    assert "fallen by a tenth" in beams.refusal(*command, "short.csv")
    longer = ["--span", "150 mm", *sizes[2:]]
    assert "the span of the specimen 'own' is 150 mm" in beams.refusal(*command, "own.csv", *longer)


def test_measured_curves_reach_figures_python_and_the_page(beams, lab, firn, browser):
    beams.run("plot", "curves", "true", "--measured", "both.csv", "-o", "over.svg")
    assert "measured" in svg_texts((beams.directory / "over.svg").read_bytes())
    wanted = beams.json("calibrate", "sweep", *FREE, "--curves", "both.csv")["parameters"]
    with firn.connect(store=beams.directory / "firn-store") as store:
        found = store.study("sweep").calibrate(firn.Exports(beams.directory / "both.csv"), free=list(TRUTH))
        assert list(found["value"]) == [one["value"] for one in wanted]
    (lab.directory / "both.csv").write_bytes((beams.directory / "both.csv").read_bytes())
    server, site = serve(lab)
    compute(lab, server, lab.study("s", f'{BEAM}{SWEEP}[[calibrate]]\ncurves = "both.csv"\nfree = {list(TRUTH)}', ""))
    lab.run("report", "s", "-o", "report.html")
    assert "--curves both.csv" in (lab.directory / "report.html").read_text()
    browser.sign_in(site, "study", study="s")
    browser.click(".tabs a", "Calibration")
    browser.see("Opening (mm)")
    browser.see("Displacement (mm)")
