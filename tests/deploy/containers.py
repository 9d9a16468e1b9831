"""Podman without a registry: the base image is a bare Debian root from this machine's own apt sources."""
import functools
import hashlib
import os
import resource
import shutil
import subprocess
from pathlib import Path

# Kept between runs, as podman keeps the images' layers.
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "firn-deploy"


def run(*command, status=0, **options):
    """The command's standard output. A status of None allows any."""
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert status in (None, result.returncode), f"{command}:\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
    return result.stdout


@functools.cache
def environment():
    CACHE.mkdir(parents=True, exist_ok=True)
    # Podman's default limits may be over this machine's own, which no container can be given.
    files, processes = (limit if 0 < (limit := resource.getrlimit(kind)[1]) < 16384 else 16384
                        for kind in (resource.RLIMIT_NOFILE, resource.RLIMIT_NPROC))
    (CACHE / "containers.conf").write_text(
        f'[containers]\ndefault_ulimits = ["nofile={files}:{files}", "nproc={processes}:{processes}"]\n'
        '[engine]\nruntime = "runc"\n')
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FIRN_")}
    return {**kept, "CONTAINERS_CONF": str(CACHE / "containers.conf"), "BUILDAH_RUNTIME": "runc"}


def podman(*arguments, **options):
    return run("podman", *arguments, env=environment(), **options)


def build(*arguments):
    """Builds on the bare image, and on the host's network, where its apt sources are."""
    podman("build", "--pull-never", "--layers", "--network", "host", "--build-arg",
           f"BASE_IMAGE={base_image()}", *arguments)


def apt_configuration():
    """Texts by their paths under /etc/apt."""
    apt = Path("/etc/apt")
    patterns = ("sources.list", "sources.list.d/*.list", "sources.list.d/*.sources")
    texts = {str(file.relative_to(apt)): file.read_text()
             for pattern in patterns for file in apt.glob(pattern)}
    settings = [line for line in run("apt-config", "dump").splitlines(keepends=True)
                if line.startswith(("Acquire::Check-", "Acquire::http"))]
    # With this machine's versions of the C headers, where apt still has them, its ccache serves the image.
    pins = run("dpkg-query", "--show", "--showformat",
               r"Package: src:${source:Package}\nPin: version ${Version}\nPin-Priority: 990\n\n",
               "libc6-dev", "linux-libc-dev", "g++-12")
    return {"sources.list": "", "apt.conf.d/99host": "".join(settings), "preferences.d/host": pins, **texts}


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
    # ccache tells compilations apart by their locale.
    locale = [f"--change=ENV {name}={os.environ[name]}"
              for name in ("LANG", "LC_ALL", "LC_CTYPE", "LC_MESSAGES") if os.environ.get(name)]
    digest = hashlib.sha256(repr((sorted(texts.items()), locale)).encode()).hexdigest()
    image = f"localhost/firn-test-base:{digest[:12]}"
    if not podman("images", "--quiet", image, status=None):
        root = bare_root()
        for file in (root / "etc/apt/sources.list.d").iterdir():
            file.unlink()
        for name, text in texts.items():
            (root / "etc/apt" / name).write_text(text)
        # The root is disposable, and syncing each file takes most of an installation's time.
        (root / "etc/dpkg/dpkg.cfg.d/unsafe-io").write_text("force-unsafe-io\n")
        run("tar", "-C", root, "--exclude=./var/cache/apt/archives/*.deb", "-cf", CACHE / "root.tar", ".")
        podman("import", *locale, CACHE / "root.tar", image)
        (CACHE / "root.tar").unlink()
    return image
