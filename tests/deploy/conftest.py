import importlib.util

import containers
import pytest
from harness import ROOT

# The end-to-end tests' fixture, whose file has the same name as this one.
specification = importlib.util.spec_from_file_location("end_to_end", ROOT / "tests/end_to_end/conftest.py")
end_to_end = importlib.util.module_from_spec(specification)
specification.loader.exec_module(end_to_end)
lab = end_to_end.lab


@pytest.fixture(scope="session")
def engine():
    with containers.engine():
        yield
