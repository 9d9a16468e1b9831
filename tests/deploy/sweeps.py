"""A sweep that lasts long enough to disturb, and the proof that the disturbance changed nothing."""
from harness import until

PARAMETERS = 'size = "100 mm"\nalpha = 0.5\nnotch_half_length = ["4 mm", "8 mm"]\nvelocity = "10 mm/s"\n'
TOP = "realizations = 6"


def submit(lab):
    lab.run("submit", lab.study("sweep", PARAMETERS, TOP))


def busy_worker(lab):
    """The name of a worker that has a run, once some runs are done and some are not."""
    def find():
        status = lab.json("status", "sweep")[0]
        assert status["state"] != "done", "the sweep ended before it could be disturbed"
        return status["done"] and next((row["name"] for row in lab.json("workers") if row["runs"]), None)
    return until(find, 300)


def strengths(lab, *where):
    runs = lab.json("results", "sweep", *where)
    assert [run["state"] for run in runs] == ["done"] * 12
    return {(run["notch_half_length"], run["realization"]): run["peak_stress"] for run in runs}


def undisturbed_strengths(lab):
    lab.run("run", "sweep.toml", "--store", "undisturbed")
    return strengths(lab, "--store", "undisturbed")
