"""Builds the package with the stubs of firn.v1, which it makes from the project's .proto files."""
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[2]
PLUGIN = shutil.which("protoc") and shutil.which("grpc_python_plugin")


def make_stubs(directory: Path) -> None:
    compiler = (["protoc", f"--plugin=protoc-gen-grpc_python={PLUGIN}"] if PLUGIN
                else [sys.executable, "-m", "grpc_tools.protoc"])
    outputs = [f"--{kind}_out={directory.resolve()}" for kind in ("python", "pyi", "grpc_python")]
    subprocess.run([*compiler, "-I.", *outputs, *(f"firn/v1/{file.name}" for file in ROOT.glob("proto/firn/v1/*"))],
                   cwd=ROOT / "proto", check=True)


class BuildWithStubs(build_py):
    def run(self) -> None:
        super().run()
        make_stubs(Path(self.build_lib))


def protobuf_of_protoc() -> str:
    """Stubs name their Python library, but for those of older compilers, such as 3.21.12, whose library is 4.21.12."""
    with tempfile.TemporaryDirectory() as directory:
        make_stubs(Path(directory))
        named = re.search(r"Protobuf Python Version: (\S+)", Path(directory, "firn/v1/run_pb2.py").read_text())
    compiler = subprocess.check_output(["protoc", "--version"], text=True).split()[-1]
    return named[1] if named else "4." + compiler.removeprefix("3.")


def at_least(library: str, of_protoc: Callable[[], str]) -> str:
    """Stubs need a library that is no older than their compiler. That of grpcio-tools came with it."""
    try:
        return f"{library}>={of_protoc() if PLUGIN else metadata.version(library)}"
    except metadata.PackageNotFoundError:
        return library


setup(version=re.findall(r"project\(Firn VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      install_requires=[at_least("grpcio", lambda: "1.51"), at_least("protobuf", protobuf_of_protoc), "numpy>=1.24",
                        "pandas>=1.5", "tqdm"],
      setup_requires=[] if PLUGIN else ["grpcio-tools>=1.51"],
      cmdclass={"build_py": BuildWithStubs})
