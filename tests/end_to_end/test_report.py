"""firn report, as headless Chromium shows it."""
import os
import shlex
from base64 import b64decode

import pytest
from harness import ENDLESS, QUICK
from pictures import AWKWARD, notches_lab, svg_texts
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

notches = pytest.fixture(scope="module")(notches_lab)


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in ["--headless", "--disable-background-networking", "--disable-dev-shm-usage"]:
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver


def each(browser, selector, member="textContent"):
    return browser.execute_script(
        "return [...document.querySelectorAll(arguments[0])].map(e => e[arguments[1]])", selector, member)


def show(browser, lab, study):
    file = lab.json("report", study)["file"]
    assert os.path.dirname(file) == str(lab.directory)
    browser.get("file://" + file)
    return each(browser, "body")[0]


def test_a_report_stands_alone_and_tells_how_to_repeat_it(browser, notches):
    text = show(browser, notches, "notches")
    assert each(browser, "h2") == ["Warnings", "Fits", "Figures", "Summary", "Parameters", "Reproduction"]
    assert "20 of 20 runs finished" in text and "own: Kc ~ 1; a0 ~ alpha" in text
    assert all(source.startswith("data:") for source in each(browser, "[src]", "src"))
    assert min(each(browser, "img", "naturalWidth")) > 300
    assert each(browser, "#study") == [(notches.directory / "notches.toml").read_text()]

    commands = [shlex.split(command) for command in each(browser, "figure pre")]
    kinds = [words[2] for words in commands]
    assert kinds == ["irwin", "parameter", "result", "stress", "curves", "damage", "process-zone", "events",
                     "avalanches"]
    for words, source in zip(commands, each(browser, "img", "src")):
        notches.run(*words[1:], "-o", "again.svg")
        assert svg_texts((notches.directory / "again.svg").read_bytes()) == svg_texts(
            b64decode(source.split(",")[1]))


def test_names_stay_text(browser, lab):
    fit = '[[fit]]\nlaw = "irwin"\nmodels = ["<b>H</b>: Kc ~ 1; a0 ~ 1"]\n# </pre><script>name = 1</script>'
    lab.run("run", lab.study(AWKWARD, QUICK + fit), "--threads", 1)
    text = show(browser, lab, AWKWARD)
    assert browser.title == AWKWARD and each(browser, "h1") == [AWKWARD] and "<b>H</b>" in text
    assert each(browser, "script, i, b") == []
    assert shlex.split(each(browser, "figure pre")[0])[3] == AWKWARD


def test_unbroken_and_unfinished_studies_get_reports_that_say_so(browser, lab):
    lab.run("run", lab.study("short", 'size = "24 mm"\nalpha = 0.5\nmax_strain = 0.001'), "--threads", 1)
    show(browser, lab, "short")
    assert "2 runs unbroken" in each(browser, ".warnings")[0] and "Fits" not in each(browser, "h2")
    lab.server()
    lab.run("submit", lab.study("waiting", ENDLESS))
    assert "2 runs unfinished" in show(browser, lab, "waiting") and each(browser, "img") == []
