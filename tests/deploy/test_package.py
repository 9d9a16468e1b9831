"""What is committed, built from a clone: installed with CMake, and as packages on a bare Debian root."""
import json
import shlex
import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from containers import build, docker, run
from harness import QUICK, ROOT, until

EXAMPLES = "share/doc/firn/examples"
STUDY = "[parameters]\n" + QUICK
WITH_PACKAGES = """
ARG BASE_IMAGE
FROM ${BASE_IMAGE}
ARG DEPENDS
RUN apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get satisfy -y -qq --no-install-recommends "$DEPENDS"
"""
# Types a line and a tab into an interactive zsh, and prints what the line has become.
ZSH_TYPIST = r"""
zmodload zsh/zpty
zpty shell zsh -fi
zpty -w shell 'autoload compinit; compinit -D'
zpty -w shell 'show() { print "<<$BUFFER>""><" }; zle -N show; bindkey "^T" show'
zpty -w shell 'print RE""ADY'
zpty -r shell seen '*READY*'
zpty -wn shell "$1"$'\t\C-t'
zpty -r shell seen '*>><*'
print -r -- ${${seen##*<<}%%>>*}
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory, engine):
    """A directory with the packages and an installation, whose clone is gone."""
    directory = tmp_path_factory.mktemp("built")
    clone = directory / "clone"
    run("git", "clone", ROOT.as_uri(), clone)
    run("cmake", "--preset", "release", "-DFIRN_TESTS=OFF", cwd=clone)
    run(clone / "scripts/package", directory / "packages")
    run("cmake", "--install", clone / "build", "--prefix", directory / "prefix")
    shutil.rmtree(clone)
    return directory


@contextmanager
def machine(built, package, extras=(), options=(), command=("sleep", "infinity")):
    """Yields a function that runs a script on a bare root, offline, which has the package, what that says it
    depends on, and the extras."""
    [file] = (built / "packages").glob(f"{package}_*.deb")
    depends = ", ".join([run("dpkg-deb", "--field", file, "Depends").strip(), *extras])
    with tempfile.TemporaryDirectory() as context:
        Path(context, "Dockerfile").write_text(WITH_PACKAGES)
        build("--build-arg", f"DEPENDS={depends}", "--iidfile", f"{context}/id", context)
        image = Path(context, "id").read_text()
    container = docker("run", "--detach", "--pull=never", "--network=none", *options,
                       f"--volume={file}:/package.deb:ro", image, *command).strip()

    def shell(script, **options):
        return docker("exec", container, "bash", "-ec", script, timeout=900, **options)
    try:
        shell("dpkg --install /package.deb")
        yield shell
    finally:
        docker("rm", "--force", container)


def test_the_installation_runs_without_its_clone(built, lab):
    firn = built / "prefix/bin/firn"
    run(firn, "run", lab.study("quick"), cwd=lab.directory, env=lab.environment)
    runs = run(firn, "results", "quick", "--format", "json", cwd=lab.directory, env=lab.environment)
    assert {row["state"] for row in json.loads(runs)} == {"done"}


def test_the_package_runs_an_example_for_an_ordinary_user(built):
    with machine(built, "firn") as shell:
        shell("useradd --create-home user")
        assert "Kc" in shell(f"su - user -c 'firn run /usr/{EXAMPLES}/notch.toml'")
        shell("echo 'set terminal pngcairo; plot x' | gnuplot | grep -q PNG")
        shell("echo '# mine' > /etc/firn/server.toml; dpkg --install /package.deb")
        assert shell("cat /etc/firn/server.toml") == "# mine\n"
        shell("dpkg --purge firn; test ! -e /etc/firn; test ! -e /usr/bin/firn")


def test_the_library_package_builds_the_example(built):
    source = f"--volume={built}/prefix/{EXAMPLES}/library:/library:ro"
    with machine(built, "libfirn-dev", ["g++", "cmake", "make"], [source]) as shell:
        shell("cmake -S /library -B /build; cmake --build /build")
        assert len(shell("/build/strength").split()) == 4


@pytest.fixture(scope="module")
def booted(built):
    # The units' sandboxes are mount namespaces, which systemd needs SYS_ADMIN to make. It also needs to write to the
    # control groups, of which it sees only its container's.
    options = ["--cap-add=SYS_ADMIN", "--security-opt=apparmor=unconfined", "--cgroupns=private", "--tmpfs=/run",
               "--env=container=docker"]
    boot = "umount --recursive /sys/fs/cgroup && exec /lib/systemd/systemd"
    with machine(built, "firn", ["systemd", "dbus", "man-db", "zsh", "fish"], options, ["sh", "-c", boot]) as shell:
        until(lambda: shell("systemctl is-system-running", status=None).strip() in ("running", "degraded"))
        # As systemd does when it boots a real machine. LoadCredential relies on it.
        shell("mount --make-rshared /")
        yield shell


def test_the_units_serve_a_study(booted):
    assert not booted("systemd-analyze verify firn-server.service firn-worker.service 2>&1")
    booted("systemctl enable --now firn-server")
    until(lambda: "listening" in booted("journalctl -u firn-server"))
    booted("cp /var/lib/firn/{worker.token,server.crt} /etc/firn/; systemctl enable --now firn-worker")
    booted("runuser -u firn -- firn --store /var/lib/firn token create me > /token")
    booted("firn login localhost:7420 --token-file /token --certificate /etc/firn/server.crt")
    booted(f"echo {shlex.quote(STUDY)} > quick.toml; timeout 300 firn run quick.toml")
    owners = booted("systemctl show -P MainPID firn-server firn-worker | xargs -I{} stat -c %u /proc/{}")
    assert len(set(owners.split()) - {"0"}) == 2

    booted("systemctl kill --signal=KILL firn-server")
    until(lambda: '"done"' in booted("firn results quick --format json", status=None))
    booted("systemctl stop firn-worker firn-server")
    assert booted("systemctl show -P Result firn-worker firn-server").split() == ["success"] * 2


@pytest.mark.parametrize("program", ["firn", "firn-server", "firn-worker"])
def test_man_shows_the_page_without_warnings(booted, program):
    assert "--store" in booted(f"man {program}")
    assert not booted(f"man --warnings {program} 2>&1 >/dev/null")


@pytest.mark.parametrize("typed, word", [
    ("firn token cr", "create"), ("firn-worker --log-level d", "debug"), ("firn-server --tls-k", "--tls-key"),
    ("firn run /package.d", "/package.deb"),
])
def test_zsh_and_fish_complete(booted, typed, word):
    assert booted(shlex.join(["timeout", "60", "zsh", "-c", ZSH_TYPIST, "zsh", typed])).split()[-1] == word
    assert booted(shlex.join(["fish", "-c", f"complete -C '{typed}'"])).split()[0] == word
