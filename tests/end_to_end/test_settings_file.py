"""firn-server --config."""
import pytest
from harness import until


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_keys_are_options(lab, encoding):
    (lab.directory / "server.toml").write_text("# für alle\r\nmax_runs = 3\r\n", encoding)
    lab.server("--config", "server.toml")
    assert "3" in lab.refusal("submit", lab.study("eight"))


def test_the_command_line_goes_first(lab):
    (lab.directory / "server.toml").write_text('max-runs = 3\nstore = "other"\n')
    lab.server("--config", "server.toml", "--max-runs", 8)
    lab.run("submit", lab.study("eight"))
    assert not (lab.directory / "other").exists()


def test_paths_are_relative_to_the_file(lab):
    (lab.directory / "etc").mkdir()
    (lab.directory / "etc/server.toml").write_text(
        'store = "data"\nlisten = "127.0.0.1:0"\ntls = true\ntls_name = ["a.example", "b.example"]\n')
    server = lab.start("firn-server", "--config", "etc/server.toml")
    until(lambda: "with TLS" in server.log.read_text())
    assert (lab.directory / "etc/data/server.crt").exists()


@pytest.mark.parametrize("text, message", [
    ("\nmax_rnus = 3", "server.toml:2: there is no setting 'max_rnus'; did you mean 'max_runs'?"),
    pytest.param("\n" + "a." * 100000 + "a = 1", "server.toml:2: this has too many dots", id="deep key"),
    ("[slrum]", "did you mean 'slurm'?"),
    ('[slurm]\npartion = "a"', "server.toml:2: there is no setting 'partion'; did you mean 'partition'?"),
    ("cores = 4", "belongs below the line [slurm]"),
    ("[slurm]\ntls = true", "belongs above the line [slurm]"),
    ("max_runs = 3\nmax-runs = 4", "set twice"),
    ('tls = "no"', "true or false"),
    ("listen = [1]", "one number, or one text"),
    ("max_attempts = 1.5", "server.toml:1:"),
    ('log_level = "loud"', "server.toml:1:"),
    ('store = "~/firn"', "write the whole path"),
    ("listen = 127.0.0.1:7420", "straight quotes"),
    ("[slurm]\ncores = 0", "not a number from 1 to 4096"),
    ("[slurm]\nmemory = 4000", "give it a unit"),
    ("[slurm]\ntime_limit = 240", '"90 min"'),
    ('[slurm]\nsbatch_options = ["--time=5"]', "set time_limit"),
    ('[slurm]\nsbatch_options = ["--arr=1-9"]', "set max_jobs"),
    ('[slurm]\nsbatch_options = ["--cluster=a,b"]', "on one cluster"),
    ('[slurm]\nsbatch_options = ["-q", "low"]', "long form"),
])
def test_mistakes_are_named(lab, text, message):
    (lab.directory / "server.toml").write_text(text + "\n")
    assert message in lab.refusal("--config", "server.toml", program="firn-server")
    assert not (lab.directory / "firn-store").exists()
