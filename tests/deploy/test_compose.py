"""deploy/compose.yaml and deploy/Dockerfile, on Docker's engine."""
import base64
import hashlib
import json
import os
import ssl
import subprocess

import pytest
import sweeps
from cluster import free_ports
from containers import build, docker, environment, run
from harness import ROOT, until
from web import Browser, Site

IMAGE = "localhost/firn-test"


@pytest.fixture(scope="module", autouse=True)
def image(engine):
    build("--file", ROOT / "deploy/Dockerfile", "--tag", f"{IMAGE}:server", "--tag", f"{IMAGE}:worker", ROOT)


class Stack:
    def __init__(self, lab):
        self.lab, self.project = lab, f"firntest{os.getpid()}"
        self.port, self.web_port = free_ports(2)
        # Instead of any deploy/.env of the developer's.
        self.variables = lab.directory / "empty.env"
        self.variables.touch()
        # The machine's address in the tests' own network.
        self.host = json.loads(run("ip", "-json", "-4", "address", "show", "docker0"))[0]["addr_info"][0]["local"]
        self.environment = {**environment(), "FIRN_IMAGE": IMAGE, "FIRN_HOST": self.host, "FIRN_PORT": str(self.port),
                            "FIRN_WEB_PORT": str(self.web_port), "FIRN_WORKER_MEMORY": "1000m"}

    def compose(self, *arguments):
        return run("docker-compose", "--project-name", self.project, "--env-file", self.variables, *arguments,
                   cwd=ROOT / "deploy", env=self.environment, stdin=subprocess.DEVNULL, timeout=600)

    def containers(self, service):
        return self.compose("ps", "--quiet", service).split()

    def up(self, workers):
        self.compose("up", "--detach", "--no-build", "--scale", f"worker={workers}")
        assert len(self.containers("worker")) == workers
        for container in self.containers("server") + self.containers("worker"):
            until(lambda: docker("inspect", "--format={{.State.Health.Status}}", container).strip() == "healthy")

    def log_in(self):
        """As docs/deploy.md says."""
        files = self.lab.directory
        (files / "server.crt").write_text(self.compose("exec", "-T", "server", "cat", "server.crt"))
        token = self.compose("exec", "-T", "server", "firn-admin", "token", "create", "laptop")
        self.lab.run("login", f"127.0.0.1:{self.port}", "--certificate", "server.crt", input=token)

    def site(self):
        context = ssl.create_default_context(cafile=self.lab.directory / "server.crt")
        token = self.compose("exec", "-T", "server", "firn-admin", "token", "create", "reader").strip()
        return Site(f"https://{self.host}:{self.web_port}/", token, context)


@pytest.fixture
def stack(lab):
    stack = Stack(lab)
    try:
        yield stack
        print(stack.compose("logs", "--no-color", "--tail=30"))
    finally:
        stack.compose("down", "--volumes")


def key_of(certificate):
    """As Chromium names the key of a certificate that it is to trust."""
    key = run("openssl", "x509", "-pubkey", "-noout", "-in", certificate)
    return base64.b64encode(hashlib.sha256(base64.b64decode("".join(key.splitlines()[1:-1]))).digest()).decode()


def test_a_sweep_outlives_a_killed_worker_and_its_results_outlive_the_containers(stack, lab):
    stack.up(workers=3)
    stack.log_in()
    until(lambda: len(lab.json("workers")) == 3)
    for worker in lab.json("workers"):
        assert (worker["cores"], worker["memory"]) == (1, 0.8 * 1000 * 2**20)

    sweeps.submit(lab)
    # A worker is named after its host, and a container's host after its id.
    docker("kill", sweeps.busy_worker(lab).partition(":")[0])
    until(lambda: "lost its lease" in stack.compose("logs", "server"), 300)
    stack.compose("restart", "server")
    until(lambda: lab.run("status", status=None).returncode == 0)
    lab.run("wait", "sweep")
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
    assert stack.site().ask("/healthz").status == 200
    lab.run("workers", "--insecure", status=1)

    [server], [worker] = stack.containers("server"), stack.containers("worker")
    assert docker("exec", worker, "find", "/var/lib/firn", "/var/lib/firn-worker", "-type", "f", "-printf",
                  "%f\n").split() in (["server.crt", "worker.token"], ["worker.token", "server.crt"])
    for container in (server, worker):
        assert docker("exec", container, "stat", "-c", "%u", "/proc/1").strip() == "7420"
        for role in ("admin", "worker"):
            assert docker("exec", server, "cat", f"{role}.token").strip() not in docker("inspect", container)

    stack.compose("stop")
    assert [entry["State"]["ExitCode"] for entry in json.loads(docker("inspect", server, worker))] == [0, 0]


def test_the_page_shows_over_tls_what_a_worker_from_elsewhere_computes(stack, lab):
    stack.up(workers=0)
    stack.log_in()
    token = stack.compose("exec", "-T", "server", "firn-admin", "token", "create", "elsewhere", "--role", "worker")
    (lab.directory / "server.crt").chmod(0o644)
    # Outside of Compose's network, from where it sees only the published ports.
    worker = docker("run", "--detach", "--pull=never", f"--env=FIRN_TOKEN={token.strip()}",
                    f"--volume={lab.directory}/server.crt:/server.crt:ro", f"{IMAGE}:worker", "firn-worker",
                    "--server", f"{stack.host}:{stack.port}", "--certificate", "/server.crt", "--name", "far away")
    trust = f"ignore-certificate-errors-spki-list={key_of(lab.directory / 'server.crt')}"
    browser = Browser(lab.directory / "profile", trust)
    try:
        browser.sign_in(stack.site())
        browser.see("far away")
        lab.run("submit", lab.study("quick"))
        browser.click("td a", "quick")
        browser.see("6 of 6 runs done")
        browser.click("td a", "Point 4")
        until(lambda: len(browser.all(".gallery image.map")) == 2)
        assert browser.faults() == [] and {run["worker"] for run in lab.json("results", "quick")} == {"far away"}
    finally:
        browser.driver.quit()
        docker("rm", "--force", worker.strip())


def test_the_override_gives_the_worker_a_device(stack, lab):
    build("--file", ROOT / "deploy/Dockerfile", "--build-arg", "OPENCL_PACKAGES=ocl-icd-libopencl1 pocl-opencl-icd",
          "--tag", f"{IMAGE}:gpu-worker", ROOT)
    # PoCL stands in for the GPU, so nothing can be reserved.
    override, reservation = (ROOT / "deploy/compose.gpu.yaml").read_text().split("      resources:")
    assert "driver: nvidia" in reservation
    stack.compose("--file", "compose.yaml", "--file", "compose.gpu.yaml", "config")
    (lab.directory / "override.yaml").write_text(override)
    stack.environment.update(COMPOSE_FILE=f"compose.yaml:{lab.directory}/override.yaml", FIRN_GPU="any",
                             FIRN_WORKER_CPUS="2", FIRN_WORKER_MEMORY="4g")
    stack.up(workers=1)
    stack.log_in()
    lab.run("run", lab.study("quick"))
    assert all(run["device"] for run in lab.json("results", "quick"))


def test_the_image_has_no_secret_and_no_compiler():
    assert not docker("run", "--rm", "--pull=never", "--network=none", "--user=root", f"{IMAGE}:server",
                      *"find / -xdev -name *.token -o -name server.key -o -name cc1plus".split())
