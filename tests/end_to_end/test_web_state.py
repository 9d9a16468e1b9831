"""The address decides the view, and an update leaves the reader alone. All clicks and keys are real ones."""
import re

from harness import ENDLESS, QUICK, until
from selenium.webdriver.common.keys import Keys
from web import compute, serve, start_ui

SMALL = 'size = "16 mm"\nloading = "quasi-static"\n'
SOLID = ('loading = "quasi-static"\nm = 2\nalpha = 0.5\ndimensions = 3\nwidth = "24 mm"\nheight = "32 mm"\n'
         'thickness = "12 mm"')


def opened(lab, browser, parameters, top="realizations = 2", view="study", **query):
    server, site = serve(lab)
    compute(lab, server, lab.study("s", parameters, top))
    browser.sign_in(site, view, study="s", **query)
    browser.wait("[data-part]")
    browser.settle()
    return site


def maps(browser):
    browser.settle()
    return browser.all("image.map", "e.getAttribute('href')")


def test_a_slice_is_in_the_address_and_all_slices_share_their_scales(lab, browser):
    opened(lab, browser, SOLID, "", "run", run=1)
    browser.click(".choices a", "top")
    browser.see("y = 17 mm")
    middle, scales = maps(browser), browser.all(".legend .plot")
    browser.click("input[type=range]")
    browser.keys(Keys.HOME, Keys.RIGHT, Keys.RIGHT)
    browser.see("y = 5 mm")
    until(lambda: browser.address()["slice"] == "2")
    low = until(lambda: (now := maps(browser)) != middle and now)
    assert browser.focus() == "range" and browser.all(".legend .plot") == scales
    browser.click("input[type=checkbox]")
    whole = until(lambda: (now := maps(browser)) != low and now)
    link = browser.driver.current_url
    browser.click("#trail a", "Point 1")
    browser.see("Cracks")
    browser.driver.back()
    until(lambda: maps(browser) == whole and browser.all("input[type=checkbox]", "e.checked") == [True])
    browser.driver.back()
    until(lambda: maps(browser) == low and browser.all("output") == ["y = 5 mm"])
    assert browser.all("input[type=checkbox]", "e.checked") == [False]
    browser.reopen(link)
    assert maps(browser) == whole and browser.all("input[type=range]", "e.value") == ["2"]


def test_all_that_was_typed_is_sent_and_the_studys_own_prediction_takes_it_back(lab, browser):
    own = '[[predict]]\nat = "size = 70 mm"\n[[predict]]\nat = "size = 90 mm"\n'
    opened(lab, browser, 'size = ["16 mm", "24 mm", "36 mm"]\nalpha = 0.4\nloading = "quasi-static"\n' + own,
           "realizations = 10", tab="predict")
    browser.click("input[name=at]")
    browser.keys("size = 500 mm")
    browser.click("input[name=quantiles]")
    browser.keys("0.01", Keys.ENTER)
    browser.see("at size = 500 mm")
    assert "1 % quantile" in browser.all("td") and not browser.all(".choices [aria-current]")
    browser.click("input[name=where]")
    browser.keys("size < 1 mm")
    browser.click(".choices a", "2")
    browser.see("at size = 90 mm")
    assert browser.all("input", "e.value") == ["", "", ""] and "1 % quantile" not in browser.all("td")
    browser.type("input[name=quantiles]", "0.05.1")
    browser.see("and not as '0.05.1'")


def test_a_points_address_outlasts_its_number(lab, browser):
    opened(lab, browser, SMALL + "alpha = [0.2, 0.4]")
    [link] = [href for href in browser.all("td a", "e.href") if "point=2" in href]
    browser.click("td a", "Point 2")
    browser.click("summary", "All parameters")
    lab.run("run", lab.study("s", SMALL + "alpha = [0.2, 0.3, 0.4]"))
    until(lambda: browser.address()["point"] == "3")
    for _ in range(2):
        browser.see("Point 3")
        assert browser.all("h1") == ["alpha = 0.4"] and "alpha0.4" in browser.all(".facts div")
        browser.reopen(link)
    lab.run("run", lab.study("s", SMALL + "alpha = [0.2, 0.3, 0.5]"))
    browser.see("no longer has this point")
    assert not browser.all("h1, .facts, image")


def test_progress_goes_on_under_a_selection_an_open_panel_and_half_a_word(lab, browser):
    server, site = serve(lab)
    lab.run("submit", lab.study("snow"))
    browser.resize(360)
    browser.sign_in(site, "study", study="snow")
    browser.click("summary", "Options")
    browser.click("input[name=where]")
    browser.keys("alp")
    server.worker("--study", "other")
    lab.run("cancel", "snow")
    browser.see("6 cancelled")
    browser.keys("ha")
    assert browser.all("input[name=where]", "e.value") == ["alpha"]
    browser.driver.execute_script("const name = document.querySelector('h1').firstChild;"
                                  "getSelection().setBaseAndExtent(name, 0, name, 4)")
    lab.run("retry", "snow")
    server.worker()
    browser.see("6 of 6 runs done")
    assert browser.all("h1 .state") == ["done"] and browser.all("body", "String(getSelection())") == ["snow"]

    browser.click("input[name=where]")
    browser.keys(" >= 0", Keys.TAB, Keys.TAB, Keys.TAB, Keys.DOWN)
    assert until(lambda: browser.address().get("y")) and browser.address()["where"] == "alpha >= 0"
    browser.settle()
    assert browser.focus() == "y" and browser.all("details.options", "e.open") == [True]


def test_runs_keeps_its_place_its_order_and_its_columns(lab, browser):
    opened(lab, browser, SMALL + "alpha = [0.3, 0.6]", "realizations = 75", tab="runs")
    browser.click("input[name=value]")
    browser.keys(Keys.TAB * 8, "steps")
    assert browser.focus() == "columns" and "columns" not in browser.address()
    browser.keys(Keys.TAB, Keys.ENTER)
    browser.click("th a", "steps")
    browser.see("▲")

    def top():
        return browser.all("html", "scrollY")[0]
    browser.click(".pager a", "Next")
    place = top()
    browser.see("Page 2 of 3")
    browser.keys(Keys.ENTER)
    browser.see("Page 3 of 3")
    assert top() == place > 500 and browser.focus() == "Next"

    run = browser.all("td:first-child")[-3]
    browser.click("tr:nth-last-child(3) td a")
    browser.see("Maps")
    assert top() == 0
    browser.driver.back()
    browser.see("Page 3 of 3")
    assert top() == place and browser.focus() == run

    rows = browser.all("tbody tr")
    browser.click(".tabs a", "Results")
    browser.click("th a", "alpha")
    browser.reopen()
    browser.click(".tabs a", "Runs")
    browser.see("Page 3 of 3")
    assert browser.all("tbody tr") == rows


def test_a_click_on_a_marks_centre_opens_its_own_point(lab, browser):
    site = opened(lab, browser, SMALL + 'alpha = [0.4, 0.5, 0.6]\nnotch_half_length = ["2 mm", "4 mm"]',
                  "realizations = 6")
    points = [re.search(r"point=(\d+)", href)[1] for href in browser.all(".plot a:has(.mark)", "e.href.baseVal")]
    assert len(set(points)) == 6
    for point in points:
        browser.reopen(f"{site.url}#/study?study=s")
        browser.click(f".plot a[href*='point={point}&']")
        assert until(lambda: browser.address().get("point")) == point


def test_a_filter_means_what_it_says(lab, browser):
    opened(lab, browser, SMALL + "alpha = [0, 0.3, 0.6]", "realizations = 4", tab="runs")
    runs = lab.json("results", "s")
    limit = sorted(run["peak_stress"] for run in runs if run["alpha"] < 0.5)[2] + 1
    browser.click("input[name=where]")
    browser.keys("alpha = 0 || alpha = 0.3")
    browser.type("input[name=value]", f"{limit} Pa")
    browser.see("3 runs")
    assert browser.address()["where"] == f"(alpha = 0 || alpha = 0.3) and strength < {limit} Pa"
    assert len(lab.json("results", "s", "--where", browser.address()["where"])) == 3
    browser.type("input[name=where]", "alpha > 5")
    browser.click(".tabs a", "Fits")
    browser.see("loosen the filter")


def test_maps_are_of_this_study_and_as_many_as_were_asked_for(lab, browser):
    site = opened(lab, browser, QUICK, tab="figures", kind="damage")
    for limit in (2, 3, 5):
        browser.type("input[name=limit]", Keys.CONTROL + "a" + Keys.NULL + str(limit))
        browser.see(f"{limit} of 6 runs are shown; choose with the filter, “Runs” or “At most”")
        assert len(browser.all("image.map")) == limit
    lab.run("run", lab.study("other", SMALL, ""))
    browser.type("input[name=runs]", "7")
    browser.see("run 7 is not of the study 's'")
    assert not browser.all("image.map")
    caption = site.api("figure", study="s", kind="irwin", where="notch_half_length = 2 mm and alpha = 0")["figure"]
    assert ("Lines" in caption["caption"]) == any(series["line"] for series in caption["panels"][0]["series"])


def test_fits_ranks_what_the_command_ranks(lab):
    server, site = serve(lab)
    notches = QUICK.replace('"6 mm"', '"4 mm", "6 mm"')
    compute(lab, server, lab.study("s", notches + '[[fit]]\nlaw = "irwin"\nmodels = ["mine: Kc ~ 1; a0 ~ 1"]'))
    names = [model["name"] for model in lab.json("fit", "irwin", "s")["models"]]
    assert site.api("fit", study="s")["models"] == names and "mine" in names[1:]


def test_a_calibration_heeds_the_filter_and_its_figure_claims_no_fit_that_there_is_not(lab, browser):
    (lab.directory / "lab.csv").write_text("peak_stress (kPa)\n90\n100\n115\n130\n95\n")
    sweep = (SMALL + 'alpha = [0.2, 0.4, 0.6]\nfracture_energy = ["0.2 J/m2", "0.4 J/m2", "0.8 J/m2", "1.6 J/m2"]\n'
             '[[calibrate]]\ncsv = "lab.csv"\nfree = ["alpha", "fracture_energy"]\n')
    opened(lab, browser, sweep, "realizations = 8", tab="calibration")
    browser.see("no values in the sweep reproduce the measurements")
    assert "fits the measurements" not in browser.all(".legend")[0] and "No values of" in browser.all(".figure p")[0]
    assert "0.2 to 1.6" in browser.all("td")
    browser.type("input[name=where]", "fracture_energy < 1 J/m2")
    browser.see("0.2 to 0.8")


def test_ui_opens_an_empty_store_and_shows_its_first_study(lab, browser):
    browser.driver.get(start_ui(lab, "--no-browser")[1])
    browser.see("No study yet")
    lab.run("submit", lab.study("first", ENDLESS))
    browser.see("first")
