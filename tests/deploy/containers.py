"""A Docker engine of the tests' own, without a registry: the base image is a bare Debian root from this machine's own
apt sources."""
import functools
import hashlib
import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from pathlib import Path

from harness import until

# Kept between runs, with the images' layers.
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "firn-deploy"


def run(*command, status=0, **options):
    """The command's standard output. A status of None allows any."""
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert status in (None, result.returncode), f"{command}:\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
    return result.stdout


def environment():
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("FIRN_", "DOCKER_", "COMPOSE_"))}
    return {**kept, "DOCKER_HOST": f"unix://{CACHE}/docker.sock", "DOCKER_CONFIG": str(CACHE / "client")}


def docker(*arguments, **options):
    return run("docker", *arguments, env=environment(), **options)


@contextmanager
def engine():
    # It makes bridges and firewall rules, which must not be the machine's.
    assert not any(name.startswith(("e", "w", "docker")) for _, name in socket.if_nameindex()), \
        "run these tests through scripts/test-deploy, which gives them a network of their own"
    state = CACHE / "run"
    shutil.rmtree(state, ignore_errors=True)
    state.mkdir(parents=True, exist_ok=True)
    with (CACHE / "dockerd.log").open("w") as log:
        (state / "daemon.json").write_text("{}")
        daemon = subprocess.Popen(
            ["dockerd", f"--config-file={state}/daemon.json", f"--data-root={CACHE}/docker", f"--exec-root={state}",
             f"--pidfile={state}/pid", f"--host={environment()['DOCKER_HOST']}", "--containerd-namespace=firn-test"],
            stdout=log, stderr=log)
        try:
            until(lambda: daemon.poll() is not None or docker("images", status=None))
            assert daemon.poll() is None, (CACHE / "dockerd.log").read_text()[-4000:]
            yield
        finally:
            daemon.terminate()
            daemon.wait(120)


@contextmanager
def online():
    """Lets the tests' network reach what the machine's does, such as apt's sources."""
    ready, told = os.pipe()
    gateway = subprocess.Popen(["nsenter", f"--net={os.environ['MACHINE_NETWORK']}", "slirp4netns", "--configure",
                                "--disable-host-loopback", f"--ready-fd={told}", str(os.getpid()), "tap0"],
                               pass_fds=[told], stdout=subprocess.DEVNULL)
    try:
        os.close(told)
        assert os.read(ready, 1), "slirp4netns did not start"
        yield
    finally:
        os.close(ready)
        gateway.terminate()
        gateway.wait(60)


def build(*arguments):
    """Builds on the bare image."""
    with online():
        docker("build", "--network", "host", "--build-arg", f"BASE_IMAGE={base_image()}", *arguments)


def apt_configuration():
    """Texts by their paths under /etc/apt."""
    apt = Path("/etc/apt")
    patterns = ("sources.list", "sources.list.d/*.list", "sources.list.d/*.sources")
    texts = {str(file.relative_to(apt)): file.read_text()
             for pattern in patterns for file in apt.glob(pattern)}
    settings = [line for line in run("apt-config", "dump").splitlines(keepends=True)
                if line.startswith(("Acquire::Check-", "Acquire::http"))]
    return {"sources.list": "", "apt.conf.d/99host": "".join(settings), **texts}


def bare_root():
    root, partial = CACHE / "root", CACHE / "root.new"
    if not root.exists():
        mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", "Created-By: Packages",
                      "Origin: Debian", "Codename: bookworm").split()
        assert mirrors, "apt knows no source of Debian 12; run apt-get update"
        shutil.rmtree(partial, ignore_errors=True)
        run("debootstrap", "--variant=minbase", "bookworm", partial, mirrors[0])
        partial.rename(root)
    return root


@functools.cache
def base_image():
    texts = apt_configuration()
    digest = hashlib.sha256(repr(sorted(texts.items())).encode()).hexdigest()
    image = f"localhost/firn-test-base:{digest[:12]}"
    if not docker("images", "--quiet", image):
        root = bare_root()
        for file in (root / "etc/apt/sources.list.d").iterdir():
            file.unlink()
        for name, text in texts.items():
            (root / "etc/apt" / name).write_text(text)
        # The root is disposable, and syncing each file takes most of an installation's time.
        (root / "etc/dpkg/dpkg.cfg.d/unsafe-io").write_text("force-unsafe-io\n")
        run("tar", "-C", root, "--exclude=./var/cache/apt/archives/*.deb", "-cf", CACHE / "root.tar", ".")
        docker("import", CACHE / "root.tar", image)
        (CACHE / "root.tar").unlink()
    return image
