"""deploy/compose.yaml, driven by docker-compose with podman as its engine."""
import http.client
import json
import os
import ssl
import subprocess

import pytest
import sweeps
from cluster import free_ports
from containers import build, environment, podman, run
from harness import ROOT, until

IMAGE = "localhost/firn-test"


@pytest.fixture(scope="module", autouse=True)
def image():
    cache = run("ccache", "--get-config", "cache_dir").strip()
    build("--volume", f"{cache}:/root/.cache/ccache", "--file", ROOT / "deploy/Dockerfile",
          "--tag", f"{IMAGE}:server", "--tag", f"{IMAGE}:worker", ROOT)


class Stack:
    def __init__(self, lab):
        self.lab, self.project = lab, f"firntest{os.getpid()}"
        self.port, self.web_port = free_ports(2)
        # Instead of any deploy/.env of the developer's.
        self.variables = lab.directory / "empty.env"
        self.variables.touch()
        self.socket = lab.directory / "podman.sock"
        self.environment = {**environment(), "DOCKER_HOST": f"unix://{self.socket}", "FIRN_IMAGE": IMAGE,
                            "FIRN_BIND": "127.0.0.1", "FIRN_PORT": str(self.port),
                            "FIRN_WEB_PORT": str(self.web_port), "FIRN_WORKER_MEMORY": "1000m"}

    def compose(self, *arguments):
        return run("docker-compose", "--project-name", self.project, "--env-file", self.variables, *arguments,
                   cwd=ROOT / "deploy", env=self.environment, stdin=subprocess.DEVNULL, timeout=600)

    def containers(self, service):
        return self.compose("ps", "--quiet", service).split()

    def up(self, workers):
        self.compose("up", "--detach", "--no-build", "--scale", f"worker={workers}")
        assert len(self.containers("worker")) == workers
        # Podman leaves the timing of health checks to systemd, which this machine may not run.
        for container in self.containers("server") + self.containers("worker"):
            until(lambda: not podman("healthcheck", "run", container, status=None))
            assert podman("inspect", "--format={{.State.Health.Status}}", container).strip() == "healthy"

    def log_in(self):
        """As docs/deploy.md says."""
        files = self.lab.directory
        (files / "server.crt").write_text(self.compose("exec", "-T", "server", "cat", "server.crt"))
        token = self.compose("exec", "-T", "server", "firn-admin", "token", "create", "laptop")
        self.lab.run("login", f"127.0.0.1:{self.port}", "--certificate", "server.crt", input=token)

    def page(self, path):
        context = ssl.create_default_context(cafile=self.lab.directory / "server.crt")
        connection = http.client.HTTPSConnection("127.0.0.1", self.web_port, context=context, timeout=60)
        connection.request("GET", path)
        return connection.getresponse()


@pytest.fixture
def stack(lab):
    stack = Stack(lab)
    engine = subprocess.Popen(["podman", "system", "service", "--time=0", f"unix://{stack.socket}"],
                              env=environment())
    try:
        until(stack.socket.exists)
        yield stack
        print(stack.compose("logs", "--no-color", "--tail=30"))
    finally:
        try:
            stack.compose("down", "--volumes")
        finally:
            engine.terminate()
            engine.wait(60)


def test_a_sweep_outlives_a_killed_worker_and_its_results_outlive_the_containers(stack, lab):
    stack.up(workers=3)
    stack.log_in()
    until(lambda: len(lab.json("workers")) == 3)
    for worker in lab.json("workers"):
        assert (worker["cores"], worker["memory"]) == (1, 0.8 * 1000 * 2**20)

    sweeps.submit(lab)
    # A worker is named after its host, and a container's host after its id.
    podman("kill", sweeps.busy_worker(lab).partition(":")[0])
    lab.run("wait", "sweep")
    assert "lost its lease" in stack.compose("logs", "server")
    strengths = sweeps.strengths(lab)
    assert strengths == sweeps.undisturbed_strengths(lab)

    stack.compose("down")
    assert not stack.containers("server")
    stack.up(workers=1)
    assert sweeps.strengths(lab) == strengths
    lab.run("run", lab.study("quick"))


def test_ports_use_tls_and_workers_hold_only_their_own_secret(stack, lab):
    stack.up(workers=1)
    stack.log_in()
    assert stack.page("/healthz").status == 200
    assert b"<html" in stack.page("/").read()
    lab.run("workers", "--insecure", status=1)

    [server], [worker] = stack.containers("server"), stack.containers("worker")
    assert podman("exec", worker, "find", "/var/lib/firn", "/var/lib/firn-worker", "-type", "f", "-printf",
                  "%f\n").split() in (["server.crt", "worker.token"], ["worker.token", "server.crt"])
    for container in (server, worker):
        assert podman("exec", container, "stat", "-c", "%u", "/proc/1").strip() == "7420"
        for role in ("admin", "worker"):
            assert podman("exec", server, "cat", f"{role}.token").strip() not in podman("inspect", container)

    stack.compose("stop")
    assert [entry["State"]["ExitCode"] for entry in json.loads(podman("inspect", server, worker))] == [0, 0]


def test_the_image_has_no_secret_and_no_compiler():
    assert not podman("run", "--rm", "--pull=never", "--network=none", "--user=root", f"{IMAGE}:server",
                      *"find / -xdev -name *.token -o -name server.key -o -name cc1plus".split())
