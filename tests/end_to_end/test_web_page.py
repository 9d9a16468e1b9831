"""The web page as people use it, in headless Chromium."""
import csv
import itertools

import pytest
from harness import BEAMS, ENDLESS, IMPACT, PLATE, QUICK, SOFTENING, until
from web import compute, serve, start_ui


def share_of_map(browser, selector, length):
    return [value / browser.all("image.map", "e.getBBox().width")[0] for value in browser.all(selector, length)]


def test_signing_in_and_out(lab, browser):
    server, site = serve(lab)
    browser.driver.get(site.url)
    for token, message in [("wrong", "unknown or revoked"), (server.token("worker"), "role worker"),
                           (site.token, "No study yet")]:
        browser.type("input[type=password]", token)
        browser.see(message)
    assert site.token not in browser.all("body", "JSON.stringify(localStorage) + location.href")[0]
    browser.click("button", "Sign out")
    browser.type("input[type=password]", lab.run("token", "create", "ada").stdout.strip())
    browser.see("No study yet")
    lab.run("token", "revoke", "ada")
    browser.see("Sign in")


def test_from_firn_ui_to_a_crack(lab, browser):
    lab.run("run", lab.study("snow"), "--threads", 1)
    ui, link = start_ui(lab, "--no-browser")
    browser.driver.get(link)
    browser.click("td a", "snow")
    assert "ticket" not in browser.driver.current_url
    assert len(browser.wait(".plot a .mark")) == 4
    assert {"Notch half-length a (mm)", "Peak stress (kPa)"} <= set(browser.all(".plot text"))
    browser.type("input[name=where]", "alpha > 0")
    browser.see("2 points")
    until(lambda: len(browser.all(".plot a .mark")) == 2)
    browser.click(".plot a", "a (mm): 6")
    browser.see("Cracks")
    assert len(browser.all(".curves .line")) == 2
    until(lambda: len(browser.all(".gallery image.map")) == 2)
    browser.click("figcaption a")
    until(lambda: len(browser.all("[data-part=maps] image.map")) == 4)

    run = lab.json("results", "snow", "--where", "alpha > 0 and notch_half_length == 6 mm")[0]
    assert f"strength{run['peak_stress'] / 1000:#.4g} kPa" in browser.all(".facts div")
    assert share_of_map(browser, ".notch", "e.getBBox().width")[0] == pytest.approx(12 / 32, abs=0.001)
    ui.terminate()
    browser.click("#trail a", "snow")
    browser.see("The server does not answer")


def test_an_elastic_run_shows_its_stress(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("bar", 'size = "32 mm"\nalpha = 0.3\nloading = "elastic"', ""))
    browser.sign_in(site, "run", run=1)
    browser.see("stress_concentration")
    browser.see("Largest principal stress")
    first = browser.wait("[data-part=maps] image.map", "e.getAttribute('href')")
    browser.choose("component", "strain_xy")
    until(lambda: browser.all("[data-part=maps] image.map", "e.getAttribute('href')") not in (first, []))


def test_a_stiff_materials_columns_get_larger_prefixes(lab, browser):
    server, site = serve(lab)
    ceramic = 'size = "24 mm"\nyoungs_modulus = "370 GPa"\ncritical_stretch = 0.001\nloading = "quasi-static"'
    compute(lab, server, lab.study("bar", ceramic, ""))
    browser.sign_in(site, "study", study="bar", tab="runs")
    browser.see("modulus (GPa)")
    browser.see("strength (MPa)")
    browser.click("td a", "Run 1")
    browser.see(f"{lab.json('results', 'bar')[0]['peak_stress'] / 1e6:#.4g} MPa")
    browser.see("Stress (MPa)")


def test_a_curve_grows_while_its_run_is_running(lab, browser):
    server, site = serve(lab)
    lab.run("submit", lab.study("slow", ENDLESS))
    browser.sign_in(site, "study", study="slow")
    browser.see("no worker is connected")
    server.worker()
    first = browser.wait("#running .line", "e.getAttribute('d')")
    until(lambda: browser.all("#running .line", "e.getAttribute('d')") not in [first, []])
    browser.click("#running td a")
    browser.see("broken_bonds")
    browser.wait("[data-part=maps] image.map")
    lab.run("cancel", "slow")
    browser.see("cancelled")


def test_results_appear_without_a_reload(lab, browser):
    server, site = serve(lab)
    lab.run("submit", lab.study("s"))
    browser.sign_in(site, "study", study="s")
    browser.see("no run can be used: 6 unfinished")
    server.worker()
    until(lambda: len(browser.all(".plot a .mark")) == 4 and "unfinished" not in browser.all("main")[0])


def test_users_text_stays_text(lab, browser):
    server, site = serve(lab)
    name = '<img src=x id=made> & "#?/%41+'
    server.worker("--name", "<b id=made>w</b>")
    fit = '[[fit]]\nlaw = "irwin"\nmodels = ["<i id=made>: Kc ~ 1; a0 ~ alpha", "Kc ~ 1; a0 ~ 1"]'
    lab.run("run", lab.study(name, QUICK + fit))
    browser.sign_in(site)
    for link, text in [("Firn", "<b id=made>w</b>"), (name, "4 points"), ("Fits", "<i id=made>"),
                       ("Study file", "[parameters]"), ("Runs", "6 runs"), ("Run 1", "Damage at the end")]:
        browser.click("a", link)
        browser.see(text)
        browser.see(name)
        assert browser.all("#made") == []


def test_an_unbroken_run_has_no_strength(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", QUICK + "max_strain = 0.0001"))
    browser.sign_in(site, "study", study="s")
    browser.see("6 runs unbroken")
    browser.see("no run can be used: 6 unbroken")
    assert browser.all(".plot") == [] and set(browser.all("td:nth-child(2)")) == {"–"}
    browser.click("a", "Point 1")
    browser.see("Cracks")
    assert browser.all("td:nth-child(2)") == ["–"] and browser.all("th:nth-child(2)") == ["strength (kPa)"]
    browser.click("figcaption a")
    browser.see("its largest stress is not a strength")
    assert "strength" not in browser.all("dt")


def test_an_undetermined_parameter_has_no_number(lab, browser):
    server, site = serve(lab)
    fit = '[[fit]]\nlaw = "irwin"\nmodels = ["Kc ~ 1; a0 ~ 1"]\nwhere = ["notch_half_length == 2 mm"]'
    compute(lab, server, lab.study("s", QUICK + fit))
    browser.sign_in(site, "study", study="s", tab="fits")
    browser.see("not determined")
    rows = browser.all("tbody tr", "[...e.cells].map(cell => cell.textContent)")
    assert {tuple(row[2:4]) for row in rows if row[0] in ["Kc", "a0"]} == {("-", "-")}


def test_a_weibull_plot_has_a_mark_for_each_run(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", 'size = "16 mm"\nloading = "quasi-static"\nalpha = 0.5',
                                   "realizations = 16"))
    browser.sign_in(site, "study", study="s", tab="fits")
    assert len(browser.wait(".plot a .mark")) == 16
    browser.click(".plot a")
    browser.click(".pager a", "Next")
    browser.see("this page shows 2")


def test_a_solid_is_drawn_to_scale_from_each_side(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", 'loading = "quasi-static"\nm = 2\nalpha = 0.5\ndimensions = 3\n'
                                   'width = "24 mm"\nheight = "32 mm"\nthickness = "12 mm"', ""))
    browser.sign_in(site, "run", run=1)
    for view, ratio in [("front", 24 / 32), ("side", 12 / 32), ("top", 24 / 12)]:
        browser.click(".choices a", view)
        until(lambda: browser.all("image.map", "e.getBBox().width / e.getBBox().height")
              == pytest.approx([ratio] * 4, rel=1e-5))
    one_slice = browser.all("image.map", "e.getAttribute('href')")[3]
    browser.click("input[type=checkbox]")
    until(lambda: browser.all("image.map", "e.getAttribute('href')")[3] != one_slice)


def test_a_softening_run_shows_its_strength(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("soft", SOFTENING, "realizations = 1"))
    browser.sign_in(site, "run", study="soft", run=1)
    until(lambda: len(browser.all("[data-part=maps] image.map")) == 4)
    assert "Tensile strength" in browser.all("figcaption")


def test_phases_lie_beneath_a_crack(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("mix", 'size = "40 mm"\nloading = "quasi-static"\nmicrostructure = "aggregates"\n'
                                   'grain_size = "12 mm"', "realizations = 1"))
    browser.sign_in(site, "run", study="mix", run=1)
    until(lambda: "Phases" in browser.all("figcaption"))
    assert browser.all("[data-part=maps] .legend span").count("aggregate") == 2


def test_a_beam_shows_its_loads_and_its_supports(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("beams", BEAMS))
    browser.sign_in(site, "study", study="beams")
    browser.see("peak_load (N)")
    browser.click("td a", "Point 1")
    browser.see("Triangles are the supports")
    assert {"Deflection (mm)", "Opening (mm)", "Load (N)"} <= set(browser.all(".curves text"))
    until(lambda: len(browser.all(".gallery image.map")) == 2)
    browser.click("figcaption a")
    until(lambda: len(browser.all("[data-part=maps] image.map")) == 4)
    run = lab.json("results", "beams")[0]
    assert f"peak_load{run['peak_load']:#.4g} N" in browser.all(".facts div")
    middle = "e.getBBox().x + e.getBBox().width / 2 + (e.transform.baseVal.consolidate()?.matrix.e ?? 0)"
    [left, right, *_], [load, *_], [notch, *_] = (share_of_map(browser, kind, middle)
                                                  for kind in (".support", ".load", ".notch"))
    # Places are rounded to a tenth of a pixel, on a map of over 300.
    assert right - left == pytest.approx(run["span"] / run["width"], abs=4e-4)
    assert load == pytest.approx((left + right) / 2, abs=4e-4) and notch == pytest.approx(load, abs=4e-4)


def test_a_custom_specimen_shows_its_gauges_and_an_impact_no_strength(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("plate", PLATE))
    lab.run("run", lab.study("impact", IMPACT))
    browser.sign_in(site, "study", study="plate")
    browser.click("td a", "Point 1")
    browser.see("Cracks")
    assert {"Gauge 1 (mm)", "Stress (kPa)"} <= set(browser.all(".curves text"))
    until(lambda: browser.all(".load") and browser.all(".support"))
    browser.click("figcaption a")
    browser.see("White has no material")
    browser.driver.get(f"{site.url}#/run?run={lab.json('results', 'impact')[0]['run']}")
    until(lambda: {"Time (µs)", "Gauge 1 (mm)"} <= set(browser.all(".curves text")))
    facts = browser.all(".beside .facts dt")
    assert "broken_bonds" in facts and "strength" not in facts


def test_predictions_calibrations_and_precision(lab, browser):
    sizes = ('size = ["16 mm", "24 mm", "36 mm"]\nalpha = 0.4\nfracture_energy = ["0.2 J/m2", "0.4 J/m2", "0.8 J/m2"]\n'
             'loading = "quasi-static"\n[[calibrate]]\ncsv = "lab.csv"\nfree = "fracture_energy"\n')
    (lab.directory / "lab.csv").write_text("size (mm),peak_stress (kPa)\n24,9\n24,10\n24,11.5\n24,13\n")
    server, site = serve(lab)
    compute(lab, server, lab.study("sizes", sizes, 'realizations = { until = "30 %", least = 10 }'))
    browser.sign_in(site, "study", study="sizes")
    browser.see("9 of 9 points known to ±30 %")
    browser.click(".tabs a", "Predict")
    browser.see("size = 108 mm")
    browser.type("input[name=at]", "size = 50 mm, fracture_energy = 0.4 J/m2")
    browser.see("What each law says at size = 50 mm")
    mean = lab.json("predict", "sizes", "--at", "size = 50 mm, fracture_energy = 0.4 J/m2")["predictions"][0]["value"]
    assert f"{mean / 1000:.3g}" in browser.all("td") and len(browser.all(".plot circle")) == 30
    browser.type("input[name=quantiles]", "0.2, 0.5")
    browser.see("20 % quantile")
    browser.type("input[name=at]", "size = <b>1</b>")
    browser.see("<b>1</b>")
    browser.click(".tabs a", "Calibration")
    browser.see("How much worse each value of fracture energy")
    browser.click(".tabs a", "Fits")
    browser.click(".choices a", "Duxbury's distribution")
    browser.see("Probability of failure (%)")


def test_the_weakest_run_is_two_clicks_away_and_any_column_filters(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", 'size = "16 mm"\nloading = "quasi-static"\nalpha = [0.3, 0.6]',
                                   "realizations = 40"))
    runs = sorted(lab.json("results", "s"), key=lambda run: run["peak_stress"])
    browser.sign_in(site, "study", study="s")
    browser.click(".tabs a", "Runs")
    browser.click("th a", "strength")
    until(lambda: browser.all("td:first-child") == [f"Run {run['run']}" for run in runs[:50]])
    assert max(browser.all("tbody tr", "e.offsetHeight")) < 40 and "grip" not in browser.all("tbody")[0]
    browser.click("button.remark")
    assert next(run["warnings"] for run in runs if run["warnings"]) in browser.wait("dialog[open] p")
    browser.click("dialog button", "Close")

    for name, value, keeps in [("strength", "12", lambda run: run["peak_stress"] < 12e3),
                               ("peak_strain", "0.55", lambda run: run["peak_strain"] < 0.0055),
                               ("stop_reason", None, lambda run: run["stop_reason"] == "failure")]:
        runs = list(filter(keeps, runs))
        browser.choose("column", name)
        if value:
            browser.type("input[name=value]", value)
        else:
            browser.choose("value", "failure")
            browser.click("button", "Add to the filter")
        until(lambda: name in "".join(browser.all("input[name=where]", "e.value")))
        browser.see(f"{len(runs)} runs")
    browser.choose("columns", "steps")
    browser.click("form.choices button")
    browser.wait("th a[href*='sort=steps']")
    name, text = browser.download("h2 button", "CSV", lab.directory)
    assert name == "s-runs.csv" and 0 < len(runs) < 80
    assert [(int(row["run"]), int(row["steps"])) for row in csv.DictReader(text.splitlines())] == [
        (run["run"], run["steps"]) for run in runs]


def test_any_figure_can_be_chosen_and_saved(lab, browser):
    server, site = serve(lab)
    compute(lab, server, lab.study("s"))
    browser.sign_in(site, "study", study="s", tab="figures")
    for kind, text in [("curves", "Strain (%)"), ("process-zone", "Mean damage at the peak"),
                       ("specimen", "upper grip"),
                       ("envelope", "an envelope needs runs"), ("result", "Peak stress (kPa)")]:
        browser.click(".choices a", kind)
        browser.see(text)
    browser.choose("y", "modulus")
    browser.see("Apparent modulus (kPa)")
    lab.run("plot", "result", "s", "--y", "modulus", "-o", "figure.svg")
    name, text = browser.download("button", "SVG", lab.directory)
    assert (name, text) == ("s-result.svg", (lab.directory / "figure.svg").read_text())


@pytest.mark.parametrize("width", [360, 1400])
def test_charts_use_the_width_and_the_strength_is_in_view(lab, browser, width):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", QUICK))
    browser.sign_in(site)
    browser.resize(width)
    for view, heading in [("study?study=s", "peak_stress"), ("study?study=s&tab=runs", "strength"),
                          ("point?study=s&point=4", "strength"), ("run?run=4", None)]:
        browser.driver.get("about:blank")
        browser.driver.get(f"{site.url}#/{view}")
        until(lambda: browser.all("h1") and "Loading" not in browser.all("main")[0])
        assert browser.all("html", "e.scrollWidth <= e.clientWidth") == [True]
        if heading:
            [(text, right)] = browser.all("th:nth-child(2)", "[e.textContent, e.getBoundingClientRect().right]")
            assert text.startswith(heading) and right < width
        assert min(browser.all(".plot > text", "parseFloat(getComputedStyle(e).fontSize) * Math.hypot("
                               "e.getScreenCTM().a, e.getScreenCTM().b)"), default=13) >= 12
        for boxes in browser.all(".plot",
                                 "[...e.querySelectorAll('text')].map(t => t.getBoundingClientRect().toJSON())"):
            assert not any(a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] - 2
                           and b["top"] < a["bottom"] - 2 for a, b in itertools.combinations(boxes, 2)), view
    browser.driver.get(f"{site.url}#/study?study=s")
    for now in (width, 800):
        browser.resize(now)
        until(lambda: 0.9 * now < sum(browser.all(".result .plot", "e.getBoundingClientRect().width")) < now)


def test_a_tail_shows_its_levels_and_a_part_where_it_breaks(lab, browser):
    server, site = serve(lab)
    lab.study("large", 'size = "200 mm"', "")
    asks = '[[predict]]\nquantiles = [0.01]\n[[predict]]\npart = "large.toml"'
    compute(lab, server, lab.study("tail", f'size = "20 mm"\nloading = "quasi-static"\nalpha = 0.5\n{asks}',
                                   "realizations = { tail = 0.01, per_level = 50 }"))
    browser.sign_in(site, "study", study="tail", tab="predict")
    browser.click("summary", "At level 2 of a tail down to 1e-2")
    browser.see("45 of 45")
    browser.see("Which tail holds")
    browser.choose("tail", "weibull")
    browser.see("assumed form of the tail")
    browser.driver.get(browser.driver.current_url.replace("tail=weibull", "prediction=2"))
    browser.see("by the weakest link")
    browser.wait("[data-part=prediction] image.map")
