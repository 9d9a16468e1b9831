import importlib
import os

import pytest
from harness import PACKAGE, Lab


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path.resolve())
    yield lab
    lab.close()


@pytest.fixture
def firn(lab, monkeypatch):
    """The Python package as the build leaves it, with the lab's directory and environment."""
    monkeypatch.syspath_prepend(PACKAGE)
    monkeypatch.chdir(lab.directory)
    for name in set(os.environ) - set(lab.environment):
        monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_HOME", lab.environment["XDG_CONFIG_HOME"])
    return importlib.import_module("firn")


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = importlib.import_module("web").Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.driver.quit()


@pytest.fixture
def browser(chromium):
    yield chromium
    chromium.driver.execute_script("localStorage.clear()")
    chromium.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    chromium.driver.get("about:blank")
    assert chromium.faults() == []
