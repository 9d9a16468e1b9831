"""The build refuses an #include that goes against the layout, and a parameter that does not exist."""
import subprocess

import pytest
from harness import BIN, ROOT


@pytest.mark.parametrize("source, header, allowed", [
    ("server/core.cpp", '"model/runs/run.hpp"', True),
    ("storage/runs.cpp", "<sqlite3.h>", True),
    ("server/core.cpp", '"worker/job.hpp"', False),
    ("server/web/site.cpp", '"../../worker/job.hpp"', False),
    ("client/api.hpp", "<storage/runs.hpp>", False),
    ("model/runs/run.cpp", '"firn/v1/run.pb.h"', False),
    ("model/runs/run.cpp", '"common/rpc/wire.hpp"', False),
    ("model/parameters/units.cpp", "<sqlite3.h>", False),
    ("model/solver/body/body.cpp", '"model/specimens/specimen.hpp"', False),
    ("model/solver/loading/scaling.cpp", '"model/solver/observe/recorder.hpp"', True),
    ("model/solver/observe/recorder.cpp", '"model/solver/loading/method.hpp"', False),
    ("model/solver/engine/simd/kernel.cpp", '"model/solver/linear/lanczos.hpp"', False),
    ("model/parameters/draft.cpp", '"model/specimens/specimen.hpp"', False),
    ("model/parameters/draft.cpp", '"model/solver/body/rig.hpp"', False),
    ("model/specimens/tension.cpp", '"model/runs/sample.hpp"', False),
    ("formats/csv.cpp", '"client/output.hpp"', False),
])
def test_an_include(tmp_path, source, header, allowed):
    for name, text in {"worker/job.hpp": "", source: f"#include {header}\n"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    check = subprocess.run(["cmake", f"-DROOT={tmp_path}", "-P", ROOT / "cmake/CheckIncludes.cmake"],
                           capture_output=True, text=True)
    assert (check.returncode == 0) == allowed and (source in check.stderr) != allowed


@pytest.mark.parametrize("key, compiles", [("horizon", True), ("horizen", False)])
def test_a_key(key, compiles):
    source = ('#include "model/parameters/settings.hpp"\n'
              f'double read(firn::model::Settings settings) {{ return settings.number("{key}"); }}')
    check = subprocess.run(["c++", "-std=c++20", "-fsyntax-only", f"-I{ROOT}", f"-I{BIN.parent}/model", "-xc++", "-"],
                           input=source, capture_output=True, text=True)
    assert (check.returncode == 0) == compiles and ("there is no such parameter" in check.stderr) != compiles
