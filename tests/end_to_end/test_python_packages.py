"""The Python package as users install it, and the examples. pip takes the libraries that the system has."""
import re
import shutil
import sys
from importlib import metadata

import nbclient
import nbformat
import pytest
from harness import BIN, PACKAGE, ROOT, output_of

STUDY = """
import firn
from firn.v1 import studies_pb2_grpc
with firn.connect({}) as lab:
    study = lab.run({{"name": "s", "parameters": {{"size": "20 mm", "alpha": [0, 0.5], "loading": "quasi-static"}}}})
    print(firn.__file__, *study.results()["outcome"])
"""
OFFLINE = ["--quiet", "--no-index", "--no-build-isolation"]


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """What the package is built from, as it stands in the working tree."""
    directory = tmp_path_factory.mktemp("repository")
    for part in ("client/python", "proto"):
        shutil.copytree(ROOT / part, directory / part, ignore=shutil.ignore_patterns("build", "__pycache__"))
    shutil.copy(ROOT / "CMakeLists.txt", directory)
    for command in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test"]):
        output_of("git", *command, cwd=directory)
    return directory


def install(lab, source):
    output_of(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv", cwd=lab.directory)
    python = lab.directory / "venv/bin/python"
    output_of(python, "-m", "pip", "install", *OFFLINE, source)
    return python


def run_a_study(lab, python, arguments="", **environment):
    file, *outcomes = output_of(python, "-c", STUDY.format(arguments), cwd=lab.directory,
                                env={**lab.environment, **environment}).split()
    assert outcomes == ["broken", "broken"] and file.startswith(str(lab.directory))
    return lab.directory / file


def test_the_wheel_uses_a_server_without_any_of_the_programs(lab, repository):
    output_of(sys.executable, "-m", "pip", "wheel", "--no-deps", *OFFLINE, repository / "client/python",
              cwd=lab.directory)
    [wheel] = lab.directory.glob("firn-*-py3-none-any.whl")
    assert lab.run("--version").stdout.split()[1] == wheel.name.split("-")[1]
    # The system's compiler and its Python library are of one release.
    [installed] = metadata.distributions(path=[str(wheel)])
    assert f"protobuf>={metadata.version('protobuf')}" in [re.sub("[ ()]", "", one) for one in installed.requires]
    python = install(lab, wheel)
    server = lab.server()
    server.worker()
    module = run_a_study(lab, python, f"server={server.address!r}, token={server.token('admin')!r}", PATH="")
    assert module.with_name("py.typed").exists() and (module.parent / "v1/studies_pb2.pyi").exists()
    printed = output_of(python, ROOT / "examples/client.py", server.address, server.store / "admin.token")
    assert len(printed.splitlines()) == len(lab.json("results", "from-python")) == 4


def test_pip_installs_it_from_git(lab, repository):
    run_a_study(lab, install(lab, f"git+file://{repository}#subdirectory=client/python"), PATH=str(BIN))


def test_the_debian_package(lab):
    output_of("cpack", "--config", BIN.parent / "CPackConfig.cmake", "-D", "CPACK_COMPONENTS_ALL=python", "-B", "deb",
              cwd=lab.directory)
    [package] = lab.directory.glob("deb/python3-firn_*_all.deb")
    output_of("dpkg-deb", "--extract", package, lab.directory / "root")
    run_a_study(lab, sys.executable, PATH=str(BIN),
                PYTHONPATH=str(lab.directory / "root/usr/lib/python3/dist-packages"))


def test_the_notebook_goes_from_a_sweep_to_a_prediction(lab):
    notebook = nbformat.read(ROOT / "examples/notebook.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell('print(*prediction["value"])'))
    client = nbclient.NotebookClient(notebook, resources={"metadata": {"path": lab.directory}}, timeout=600)
    client.execute(env={**lab.environment, "PYTHONPATH": str(PACKAGE), "IPYTHONDIR": str(lab.directory / "ipython")})
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert '<progress value="80" max="80">' in shown[0]["text/html"]
    assert sum("image/svg+xml" in data for data in shown) == 3
    expected = lab.json("predict", "foam-notebook", "--at", "size = 96 mm", "--quantile", 0.05, "--mean")["predictions"]
    assert list(map(float, notebook.cells[-1].outputs[0].text.split())) == [one["value"] for one in expected]
