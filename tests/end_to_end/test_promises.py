"""What stays true from one release to the next."""
import csv
import json
import shutil
import subprocess

import pytest
from harness import ROOT

STORES = ROOT / "tests/data/stores"


@pytest.mark.parametrize("database", sorted(STORES.glob("format-*.db")), ids=lambda path: path.stem)
def test_a_released_store_opens_whole_and_its_runs_are_reused(lab, database):
    """Each store holds study.toml, and the JSON beside it is what its own release printed."""
    (lab.directory / "firn-store").mkdir()
    shutil.copy(database, lab.directory / "firn-store/firn.db")
    released = json.loads(database.with_suffix(".json").read_text())
    for then, now in zip(released, lab.json("results", "kept"), strict=True):
        assert then.items() <= now.items()
    assert lab.json("query", "SELECT count(DISTINCT run) AS runs FROM curves") == [{"runs": len(released)}]
    lab.run("field", "--run", released[-1]["run"], "-o", "field.npy")

    # Under one solver version, the same study must mean the same runs, with the same results.
    lab.run("run", STORES / "study.toml", "--store", "fresh")
    fresh = lab.json("results", "kept", "--store", "fresh")
    assert [row["seed"] for row in fresh] == [row["seed"] for row in released]
    if fresh[0]["solver_version"] == released[0]["solver_version"]:
        assert lab.json("check", STORES / "study.toml")["reused"] == len(released)
        # Another processor or maths library may round differently.
        assert [row["modulus"] for row in fresh] == pytest.approx([row["modulus"] for row in released], rel=1e-4)


def test_the_reference_pages_are_current():
    assert subprocess.run([ROOT / "scripts/update-reference", "--check"]).returncode == 0


def test_the_validation_tables_are_the_fits_of_the_stored_runs():
    assert subprocess.run([ROOT / "scripts/update-validation", "--check"]).returncode == 0


@pytest.mark.parametrize("file", sorted((ROOT / "examples/paper").glob("*.toml")), ids=lambda path: path.stem)
def test_the_papers_stored_runs_are_those_of_its_study_files(lab, file):
    lab.run("submit", file)
    with (file.parent / "data" / f"{file.stem}.csv").open() as stored:
        seeds = [int(row["seed"]) for row in csv.DictReader(stored)]
    assert seeds == [row["seed"] for row in lab.json("results", f"paper-{file.stem}")]
