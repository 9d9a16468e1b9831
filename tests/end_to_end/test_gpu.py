"""Workers with a device, which is PoCL on a machine without a GPU."""
import signal
import subprocess

import pytest

from harness import BIN, ENDLESS, QUICK, physics, until
from web import serve

GPU = ("--gpu", "any")
PLATES = 'size = "40 mm"\nalpha = 0.5\nnotch_half_length = "4 mm"\nloading = ["dynamic", "quasi-static"]\n'
MIXED = 'size = "32 mm"\nalpha = 0.5\nloading = "quasi-static"\nnotch_half_length = "4 mm"\n' \
        'crack_closure = [true, false]\n'


def give_fault(lab, fault, trigger=None):
    # A sanitizer's own library wants to come first.
    lab.environment.update(LD_PRELOAD=str(BIN.parent / "tests/bin/libfaulty_driver.so"), FIRN_TEST_FAULT=fault,
                           ASAN_OPTIONS="verify_asan_link_order=0")
    if trigger:
        lab.environment["FIRN_TEST_TRIGGER"] = str(trigger)


def device_of(lab):
    return until(lambda: lab.json("workers"))[0]["device"]


def test_a_gpu_gets_the_runs_that_check_says_and_the_cores_get_the_others(lab):
    study = lab.study("mixed", MIXED, "realizations = 3")
    text = lab.run("check", study).stdout
    assert "a GPU can compute 3 runs" in text and "cannot compute the 3 runs with crack_closure" in text
    assert lab.json("check", study)["gpu_runs"] == 3
    assert "a GPU" not in lab.run("submit", study).stderr
    lab.run("wait", "mixed", *GPU)
    runs = lab.json("results", "mixed")
    assert [run["device"] is None for run in runs] == [run["crack_closure"] for run in runs]
    device = next(filter(None, (run["device"] for run in runs)))
    assert f"and its {device}" in lab.run("check", study, *GPU).stdout
    assert len(lab.json("query", "SELECT run FROM runs WHERE device IS NOT NULL")) == 3
    lab.run("report", "mixed", "-o", "report.html")
    assert device in (lab.directory / "report.html").read_text()


def test_a_replay_says_when_it_uses_another_device(lab):
    lab.run("run", lab.study("one", 'size = "32 mm"\nalpha = 0.5\nnotch_half_length = "4 mm"\n', ""), *GPU)
    (run,) = lab.json("results", "one")
    again = lab.run("replay", run["run"], "--frames", 3, *GPU)
    assert "is the stored one exactly" in again.stdout and "rounds differently" not in again.stderr
    other = lab.run("replay", run["run"], "--frames", 3, "-o", "other", status=None)
    assert f"computed on {run['device']}, and this replay uses the processor" in other.stderr
    assert other.returncode == 0 or "replay it with --gpu" in other.stderr


def test_a_sweep_outlives_a_killed_gpu_worker_with_the_same_bits(lab):
    lab.run("run", lab.study("calm", PLATES, "realizations = 8"), *GPU)
    calm = lab.json("results", "calm")
    server = lab.server("--lease-seconds", 2)
    doomed = server.worker(*GPU)
    worker = until(lambda: lab.json("workers"))[0]
    assert worker["device"] == calm[0]["device"] and worker["device_memory"] > 0
    assert "1 GPU of the server's workers" in lab.run("check", "calm.toml").stdout
    lab.run("submit", "calm.toml")
    until(lambda: server.status("calm")["done"] > 0 and lab.json("workers")[0]["busy_device_memory"] > 0)
    doomed.send_signal(signal.SIGKILL)
    server.worker(*GPU)
    lab.run("wait", "calm")
    runs = lab.json("results", "calm")
    assert sum(run["attempts"] for run in runs) > 1, "it had several runs at once"
    assert physics(runs) == physics(calm)


@pytest.mark.parametrize("fault", ["lost", "full"])
def test_a_device_that_is_lost_or_full_loses_no_run(lab, fault):
    server = lab.server()
    trigger = lab.directory / "trigger"
    give_fault(lab, fault, trigger)
    worker = server.worker(*GPU)
    device = device_of(lab)
    lab.run("submit", lab.study("plates", PLATES, "realizations = 10"))
    until(lambda: server.status("plates")["done"] > 0 or fault == "full")
    trigger.touch()
    # A sample of another size needs new memory.
    lab.run("submit", lab.study("larger", 'size = "60 mm"\nalpha = 0.5\n', "realizations = 2"))
    for study in ("plates", "larger"):
        lab.run("wait", study)
        assert all(run["outcome"] == "broken" and run["attempts"] == 0 for run in lab.json("results", study))
    assert [run["device"] for run in lab.json("results", "larger")] == [None, None]
    assert "goes to the processor, because" in worker.log.read_text()
    if fault == "lost":
        assert f"{device} is no longer used, because the device failed" in until(
            lambda: not device_of(lab) and lab.run("workers").stdout)
    else:
        trigger.unlink()
        lab.run("run", lab.study("later", QUICK, ""))
        assert {run["device"] for run in lab.json("results", "later")} == {device}


def test_a_stopped_gpu_worker_hands_its_runs_back(lab):
    server = lab.server()
    worker = server.worker(*GPU)
    lab.run("submit", lab.study("endless", ENDLESS, "realizations = 6"))
    until(lambda: server.status("endless")["running"] > 1)
    assert server.status("endless")["seconds_left"] > 0
    worker.terminate()
    assert worker.wait(60) == 0
    assert server.status("endless")["queued"] == 6


def test_the_page_and_the_metrics_know_the_device(lab, browser):
    server, site = serve(lab)
    server.worker(*GPU)
    device = device_of(lab)
    lab.run("run", lab.study("quick", top=""))
    browser.sign_in(site)
    browser.see("Its memory in use")
    browser.see(device)
    browser.reopen(site.url + "#/run?run=1")
    browser.see(device)
    assert b"firn_worker_device_memory_bytes{" in site.ask("/metrics").body


def test_python_takes_a_gpu(lab, firn):
    with firn.connect() as store:
        assert store.run(lab.study("quick", top=""), gpu="any", progress=False).results()["device"].notna().all()
        with pytest.raises(firn.InputError, match="no OpenCL device has 'Voodoo'"):
            store.run(lab.study("more"), gpu="Voodoo", progress=False)


def test_a_device_that_differs_from_the_processor_is_refused(lab):
    give_fault(lab, "wrong")
    message = lab.refusal("run", lab.study("quick"), *GPU)
    assert "the GPU is refused" in message and "differs from the processor by 0.1 % in the forces" in message
    assert not (lab.directory / "firn-store").exists()


def test_a_missing_device_is_named_and_nothing_else_needs_one(lab):
    study = lab.study("quick", top="")
    assert "no OpenCL device has 'Voodoo' in its name; this machine has '" in lab.refusal("run", study, "--gpu=Voodoo")
    (lab.directory / "no-drivers").mkdir()
    lab.environment["OCL_ICD_VENDORS"] = str(lab.directory / "no-drivers")
    for words in (("--gpu", study), (study, "--gpu"), ("--gpu", "--threads", 1, study), ("--gpu", "any", study)):
        assert "OpenCL finds no device on this machine" in lab.refusal("run", *words)
    lab.run("run", study)
    assert "OpenCL" not in subprocess.run(["ldd", BIN / "firn-worker"], capture_output=True, text=True).stdout
    lab.server()
    assert "start one of those with 'firn-worker --gpu'" in lab.refusal("run", study, *GPU)
