import pytest
from harness import Lab


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path.resolve())
    yield lab
    lab.close()
