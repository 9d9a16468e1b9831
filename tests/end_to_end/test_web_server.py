"""Who may open the web page, its metrics, and `firn ui`."""
import signal
import ssl

import pytest
from harness import ENDLESS, until
from prometheus_client.parser import text_string_to_metric_families
from web import Site, compute, serve, start_ui

GUARDED = ["/metrics"] + [f"/api/{name}" for name in
                          "columns overview study source points figure fit runs run maps kinds".split()]


def samples(site, name):
    families = text_string_to_metric_families(site.ask("/metrics").body.decode())
    return [sample for family in families for sample in family.samples if sample.name == name]


def new_token(lab, name):
    return lab.run("token", "create", name).stdout.strip()


def redeem(link, status=200):
    url, ticket = link.split("#ticket=")
    return Site(url, Site(url, ticket).api("sign-in", status, method="POST").get("pass"))


def test_only_users_and_admins_read_the_store(lab):
    server, site = serve(lab)
    for path in GUARDED:
        statuses = [site.ask(path, token).status for token in ["", "wrong", server.token("worker")]]
        assert statuses == [401, 401, 403], path
    assert site.ask("/metrics", new_token(lab, "ada")).status == 200
    assert site.ask("/metrics", scheme="bearer").status == 200
    assert site.ask("/healthz", "").body == b"ok\n"
    assert "default-src 'none'" in site.ask("/", "").headers["Content-Security-Policy"]
    assert site.ask("/firn.db").status == 404
    assert site.ask("/api/study", method="DELETE").status == 405
    site.api("sign-in", 403, token=server.token("worker"), method="POST")


def test_a_pass_only_reads_and_ends_with_its_token_or_a_sign_out(lab):
    server, site = serve(lab)
    token = new_token(lab, "ada")
    first, second = (site.api("sign-in", token=token, method="POST")["pass"] for _ in range(2))
    site.api("sign-in", 401, token=first, method="POST")
    (lab.directory / "pass").write_text(first)
    assert "unknown" in lab.refusal("status", "--token-file", "pass")
    site.api("sign-out", token=first, method="POST")
    site.api("overview", 401, token=first)
    site.api("overview", token=second)
    lab.run("token", "revoke", "ada")
    site.api("overview", 401, token=second)
    assert not any(secret in server.process.log.read_text() for secret in [token, first, second])


def test_the_page_has_the_servers_tls(lab):
    server, site = serve(lab, "--tls")
    assert site.url.startswith("https://")
    site.context = ssl.create_default_context(cafile=server.store / "server.crt")
    assert site.api("overview")["studies"] == []


@pytest.mark.parametrize("address, message", [("0.0.0.0:0", "in the clear"), ("8080", "HOST:PORT")])
def test_a_bad_address_is_refused(lab, address, message):
    assert message in lab.refusal("--listen", "127.0.0.1:0", "--http", address, program="firn-server")


def test_a_second_server_cannot_share_the_port(lab):
    _, site = serve(lab)
    second = lab.run("--store", "other", "--listen", "127.0.0.1:0", "--http", site.address,
                     program="firn-server", status=1)
    assert "the port is in use" in second.stderr and "--http" in second.stderr


def test_metrics_count_runs_and_keep_names_whole(lab):
    server, site = serve(lab)
    name, worker = 'a"b\\n} 1 # ü', 'w"\\'
    lab.run("submit", lab.study(name))
    assert {s.labels["state"]: s.value for s in samples(site, "firn_runs")}["queued"] == 6
    server.worker("--name", worker)
    lab.run("wait", name)
    assert [(s.labels["study"], s.labels["state"], s.value)
            for s in samples(site, "firn_study_runs") if s.value] == [(name, "done", 6)]
    assert [(s.labels["worker"], s.value) for s in samples(site, "firn_worker_cores")] == [(worker, 1)]


def test_polling_computes_only_what_has_changed(lab):
    server, site = serve(lab)
    compute(lab, server, lab.study("s"))

    def poll():
        for name in ["study", "points", "figure", "fit"] * 3:
            site.api(name, study="s", kind="result")
            site.api("runs", study="s", sort="strength")
        return {s.labels["kind"]: s.value for s in samples(site, "firn_page_computations_total")}
    assert poll() == {"summary": 1, "fit": 1, "field": 0, "figure": 1, "order": 1}
    lab.run("run", lab.study("other", top="seed = 2"))
    assert poll() == {"summary": 1, "fit": 1, "field": 0, "figure": 1, "order": 1}
    lab.run("run", lab.study("s", top="realizations = 3"))
    assert poll() == {"summary": 2, "fit": 2, "field": 0, "figure": 2, "order": 2}
    assert max(point["broken"] for point in site.api("points", study="s")["points"]) == 3


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ui_gives_a_link_for_one_use_and_leaves_nothing_behind(lab, ending):
    lab.run("submit", lab.study("s"))
    ui, link = start_ui(lab, "--no-browser")
    site = redeem(link)
    assert site.api("overview")["totals"]["queued"] == 6
    redeem(link, 401)
    ui.send_signal(ending)
    assert ui.wait(60) == (0 if ending == signal.SIGINT else -ending)
    until(lambda: not lab.programs_left())
    assert not site.is_open()


def test_ui_joins_a_running_command_and_closes_only_its_page(lab):
    run = lab.start("firn", "run", lab.study("s", ENDLESS), "--threads", 1)
    until(lambda: "firn-worker" in lab.programs_left())
    ui, link = start_ui(lab, "--no-browser")
    site = redeem(link)
    until(lambda: site.api("study", study="s")["active"])
    assert "--port" in lab.run("ui", "--port", site.address.split(":")[1], status=1).stderr
    ui.terminate()
    until(lambda: not site.is_open())
    assert run.poll() is None and lab.json("status", "s")[0]["running"] == 1


def test_ui_hands_the_browser_a_link_of_its_own(lab):
    lab.run("submit", lab.study("s"))
    browser, opened = lab.directory / "browser", lab.directory / "opened"
    browser.write_text('#!/bin/sh\nprintf %s "$1" > link && mv link opened\n')
    browser.chmod(0o755)
    lab.environment["BROWSER"] = str(browser)
    _, link = start_ui(lab)
    until(opened.exists)
    for each in [opened.read_text(), link]:
        assert redeem(each).api("overview")["studies"][0]["name"] == "s"


def test_ui_signs_in_to_a_servers_page(lab):
    _, site = serve(lab)
    lab.environment["FIRN_TOKEN"] = new_token(lab, "ada")
    url, ticket = lab.run("ui", "--no-browser").stdout.strip().split("#ticket=")
    assert url == site.url and site.api("sign-in", token=ticket, method="POST")["name"] == "ada"


def test_ui_says_why_there_is_no_page(lab):
    lab.server()
    assert "--http" in lab.refusal("ui")
