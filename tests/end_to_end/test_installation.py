"""cmake --install of this build, and what it installs. scripts/test-deploy tests the packages."""
import re
from pathlib import Path

import pytest
from harness import BIN, ROOT, output_of


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    directory = tmp_path_factory.mktemp("installed")
    output_of("cmake", "--install", BIN.parent, "--prefix", directory / "first")
    return (directory / "first").rename(directory / "moved prefix")


def test_the_usual_build_makes_all_that_is_installed():
    """Users build only the target firn, whereas these tests have every target at hand."""
    build = BIN.parent.resolve()
    targets = set(re.findall(r"^(.+): ", output_of("ninja", "-C", build, "-t", "targets", "all"), re.MULTILINE))
    named = re.findall(f'"{re.escape(str(build))}/([^"]+)"', (build / "cmake_install.cmake").read_text())
    installed = targets.intersection(named)
    made = re.findall(r'\[label="([^"]+)"\]', output_of("ninja", "-C", build, "-t", "graph", "firn"))
    assert {"bin/firn", "worker/solver/libfirn_solver.a"} <= installed
    assert installed - set(made) == set()


def test_the_installed_programs_run_a_study(lab, prefix):
    output_of(prefix / "bin/firn", "run", lab.study("quick"), cwd=lab.directory, env=lab.environment)
    assert {run["state"] for run in lab.json("results", "quick")} == {"done"}


@pytest.mark.parametrize("program", ["firn", "firn-server", "firn-worker"])
def test_the_manual_has_all_that_the_help_has(lab, prefix, program):
    page = output_of("gzip", "-dc", prefix / f"share/man/man1/{program}.1.gz").replace("\\-", "-")
    names = re.findall(r"^  (?:-\w,)?([-a-z]+)", lab.run("--help", program=program).stdout, re.MULTILINE)
    assert len(names) > 10
    for name in names:
        assert (f"\\fB{name}\\fR" if name.startswith("-") else f'.SS "{program} {name}"') in page
    assert "--task" not in page and "--temporary" not in page


@pytest.mark.parametrize("words, expected", [
    ("firn sta", "status"),
    ("firn --store status token cr", "create"),
    ("firn token create x --role w", "worker"),
    ("firn results x --form", "--format"),
    ("firn results --format =", "table csv json"),
    ("firn --format = json sta", "status"),
    ("firn run ''", "-o default"),
    ("firn-server --store ''", "-o dirnames"),
    ("firn-worker --ta", ""),
])
def test_bash_completes(prefix, words, expected):
    script = f"""compopt() {{ echo "$@"; }}; source "$0"; COMP_WORDS=({words})
                 COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _firn "$1/$COMP_WORDS"; echo "${{COMPREPLY[@]}}" """
    file = prefix / "share/bash-completion/completions" / words.split()[0]
    assert output_of("bash", "-c", script, file, prefix / "bin").strip() == expected


def test_the_headers_need_none_that_is_not_installed(prefix):
    root = prefix / "include/firn"
    headers = list(root.rglob("*.hpp"))
    assert headers and not list(root.rglob("detail"))
    for header in headers:
        for name in re.findall(r'#include "(.+)"', header.read_text()):
            assert (root / name).exists(), f"{header.name} includes {name}"


needs_plain_libraries = pytest.mark.skipif(
    bool(re.search(r"^FIRN_SANITIZE:STRING=.", (BIN.parent / "CMakeCache.txt").read_text(), re.MULTILINE)),
    reason="these libraries need a sanitizer's runtime")


@needs_plain_libraries
def test_a_program_with_every_released_header_prints_what_it_did(prefix, tmp_path):
    source = ROOT / "tests/released/every_header.cpp"
    root = prefix / "include/firn"
    installed = {str(header.relative_to(root)) for header in root.rglob("*.hpp")}
    assert installed == set(re.findall(r'#include "(.+)"', source.read_text()))
    libraries = [next(prefix.rglob(f"libfirn_{name}.a")) for name in ("solver", "field")]
    output_of("c++", "-std=c++20", "-ffp-contract=off", source, "-I", root, *libraries, "-lhwy", "-lfmt", "-fopenmp",
              "-o", tmp_path / "program")
    printed, released = output_of(tmp_path / "program"), source.with_suffix(".txt").read_text()
    if " avx2 " in Path("/proc/cpuinfo").read_text():
        assert printed == released
    else:  # other processors round differently
        assert re.findall(r"^\D+", printed, re.MULTILINE) == re.findall(r"^\D+", released, re.MULTILINE)


@needs_plain_libraries
def test_the_example_builds_against_the_cmake_package(prefix, tmp_path):
    output_of("cmake", "-G", "Ninja", "-S", prefix / "share/doc/firn/examples/library", "-B", tmp_path,
              f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", tmp_path)
    rows = output_of(tmp_path / "strength").split()[1:]
    uniform, _, disordered = (float(row.split(",")[1]) for row in rows)
    assert uniform > disordered > 0
