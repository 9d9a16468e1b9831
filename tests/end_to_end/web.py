"""The web page of a lab's server, by plain HTTP and in headless Chromium."""
import base64
import csv
import http.client
import io
import json
import os
import re
import shutil
import socket
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy
from harness import until
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.support.select import Select


class Site:
    def __init__(self, url, token, context=None):
        self.url, self.token, self.context = url, token, context
        self.address = urlsplit(url).netloc

    def ask(self, path, token=None, method="GET", scheme="Bearer", **query):
        """The response, with its bytes as `body`. An empty token sends none."""
        connection = (http.client.HTTPSConnection(self.address, context=self.context) if self.context
                      else http.client.HTTPConnection(self.address))
        token = self.token if token is None else token
        headers = {"Authorization": f"{scheme} {token}"} if token else {}
        connection.request(method, f"{path}?{urlencode(query)}", headers=headers)
        response = connection.getresponse()
        response.body = response.read()
        connection.close()
        return response

    def api(self, name, status=200, **options):
        response = self.ask(f"/api/{name}", **options)
        assert response.status == status, response.body
        return json.loads(response.body)

    def file(self, name, **query):
        response = self.ask(f"/api/{name}", **query)
        assert response.status == 200, response.body
        return response.body.decode()

    def rows(self, name, **query):
        return list(csv.DictReader(io.StringIO(self.file(name, **query))))

    def maps(self, **query):
        """The values of a run's pictures, by their titles."""
        pictures = {panel["title"]: panel["picture"]
                    for figure in self.api("maps", **query)["figures"] for panel in figure["panels"]}
        return {title: numpy.frombuffer(base64.b64decode(picture["values"]), "<f4").reshape(picture["rows"], -1)
                for title, picture in pictures.items()}

    def is_open(self):
        host, port = self.address.split(":")
        with socket.socket() as probe:
            return probe.connect_ex((host, int(port))) == 0


def serve(lab, *arguments):
    """A server with a page, and that page for its admin."""
    server = lab.server("--http", "127.0.0.1:0", *arguments)
    return server, Site(re.search(r"web page is at (\S+)", server.process.log.read_text())[1],
                        server.token("admin"))


def compute(lab, server, *files):
    worker = server.worker()
    for file in files:
        lab.run("run", file)
    return worker


def start_ui(lab, *arguments):
    """A `firn ui`, and the link that it prints."""
    process = lab.start("firn", "ui", *arguments)

    def link():
        assert process.poll() is None, process.log.read_text()
        return re.search(r"http\S+#ticket=\w+(?=\n)", process.log.read_text())
    return process, until(link)[0]


class Browser:
    def __init__(self, profile, *flags):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser")
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update", "disable-dev-shm-usage",
                     "no-proxy-server", "window-size=1280,900", f"user-data-dir={profile}", *flags]:
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)

    def all(self, selector, expression="e.textContent"):
        """The expression for each element `e` that matches now. One script, since the page redraws itself."""
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})", selector)

    def wait(self, selector, expression="e.textContent"):
        return until(lambda: self.all(selector, expression))

    def settle(self):
        until(lambda: not self.all("[aria-busy]"))

    def see(self, text):
        until(lambda: text in self.all("body", "e.querySelector('[aria-busy]') ? '' : e.innerText")[0])

    def click(self, selector, text=""):
        """With the mouse, in the middle of the first element that has the text, or of its symbol."""
        self.settle()
        # Figures are laid out a frame after they get their width, which moves what is below them.
        x, y = until(lambda: self.driver.execute_async_script("""
            const [selector, text, answer] = arguments;
            const place = () => {
              const e = [...document.querySelectorAll(selector)].find(e => e.textContent.includes(text));
              if (!e) return null;
              const target = e.querySelector(".mark") || e;
              target.scrollIntoView({block: "nearest", inline: "nearest"});
              const box = target.getClientRects()[0];
              return [box.x + box.width / 2, box.y + box.height / 2];
            };
            const first = place();
            const after = frames => frames > 0 ? requestAnimationFrame(() => after(frames - 1))
                                               : answer(`${place()}` === `${first}` ? first : null);
            after(3);""", selector, text))
        for kind in ("mousePressed", "mouseReleased"):
            self.driver.execute_cdp_cmd("Input.dispatchMouseEvent",
                                        {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1})

    def keys(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def focus(self):
        return self.driver.execute_script("const e = document.activeElement; return e.name || e.type || e.textContent")

    def address(self):
        return dict(parse_qsl(self.driver.current_url.partition("?")[2]))

    def reopen(self, url=None):
        """As in a new tab."""
        url = url or self.driver.current_url
        self.driver.get("about:blank")
        self.driver.get(url)
        self.wait("[data-part]")
        self.settle()

    def type(self, selector, text):
        self.wait(selector)
        field = self.driver.find_element("css selector", selector)
        field.clear()
        field.send_keys(text + "\n")

    def choose(self, name, value):
        self.wait(f"select[name={name}]")
        Select(self.driver.find_element("css selector", f"select[name={name}]")).select_by_value(value)

    def download(self, selector, text, directory):
        """The name and the text of the file that a button saves."""
        folder = Path(tempfile.mkdtemp(dir=directory))
        self.driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(folder)})
        self.click(selector, text)
        [file] = until(lambda: [file for file in folder.glob("*.[cs][sv][vg]") if file.stat().st_size])
        return file.name, file.read_text()

    def resize(self, width):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                    {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 700})

    def sign_in(self, site, view="", **query):
        self.driver.get(f"{site.url}#/{view}?{urlencode(query)}")
        self.type("input[type=password]", site.token)
        self.see("Sign out")

    def faults(self):
        """Errors in scripts and breaches of the content policy, since the last call."""
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]
