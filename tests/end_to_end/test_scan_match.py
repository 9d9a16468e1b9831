"""From a scan, by way of its broken pieces, to the random field that stands for it."""
import json

import numpy
import pytest
from scans import gaussian_field, level_for

SOLID = ("--voxel-size", "0.1mm", "--youngs-modulus", "1GPa", "--tensile-strength", "10MPa")


def save_plate(lab, side, name="plate.npy"):
    plate = gaussian_field((side, side), (2, 2)) > level_for(0.2)
    numpy.save(lab.directory / name, plate)
    return plate


def means_of(lab, study):
    runs = lab.json("results", study)
    return [numpy.mean([run[result] for run in runs]) for result in ("modulus", "peak_stress")]


# The resolved plate is the reference. It is that of docs/porous.md, which uses larger pieces.
def test_the_matched_field_stands_for_the_plate_at_another_size(lab, firn):
    plate = save_plate(lab, 1024)
    lab.run("scan", "plate.npy", *SOLID, "--study", "pieces.toml", "--piece", 128)
    lab.run("submit", "pieces.toml")
    assert "has not finished" in lab.refusal("match", "pieces")
    lab.run("run", "pieces.toml")
    match = lab.json("match", "pieces")
    assert match["pieces"] == 24 and "modulus_exponent" in lab.run("match", "pieces").stdout
    with firn.connect() as store:
        assert store.study("pieces").match()["parameters"]["modulus_exponent"] == pytest.approx(
            match["modulus_exponent"], rel=0.01)

    larger = 'size = "19.2 mm"\nloading = "quasi-static"\n'
    lab.run("run", lab.study("field", larger + "\n".join(match["study"]), "realizations = 60"))
    files = []
    for i in range(12):
        files.append(f"{i}.npy")
        numpy.save(lab.directory / files[-1], plate[i // 4 * 192:, i % 4 * 192:][:192, :192])
    lab.run("run", lab.study("resolved", larger + 'youngs_modulus = "1 GPa"\ntensile_strength = "10 MPa"\n'
                             f'horizon = "0.3 mm"\nm = 3\nmodulus_map = {json.dumps(files)}', ""))
    (modulus, strength), (right_modulus, right_strength) = means_of(lab, "field"), means_of(lab, "resolved")
    assert modulus == pytest.approx(right_modulus, rel=0.1)
    assert strength == pytest.approx(right_strength, rel=0.2)
    assert "lacks pieces" in lab.refusal("match", "field")


def test_a_study_is_written_only_where_it_can_be(lab):
    save_plate(lab, 512)
    assert "--voxel-size" in lab.refusal("scan", "plate.npy", "--study", "a.toml")
    assert "are for --study" in lab.refusal("scan", "plate.npy", "--piece", 50)
    assert "room for 4 pieces" in lab.refusal("scan", "plate.npy", *SOLID, "--study", "a.toml", "--piece", 200)
    assert not list(lab.directory.glob("a*"))
    assert "1 GPa or 10 MPa" in lab.run("scan", "plate.npy", *SOLID[:2], "--study", "a.toml").stdout
    assert lab.json("check", "a.toml")["runs"] > 100
    assert "exists already" in lab.refusal("scan", "plate.npy", *SOLID, "--study", "a.toml")
