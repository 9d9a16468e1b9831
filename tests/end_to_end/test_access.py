"""Tokens, roles, TLS and limits, partly through gRPC itself."""
import importlib
import shutil
import stat
import subprocess
import sys

import grpc
import pytest
from harness import ENDLESS, ROOT, until


@pytest.fixture(scope="module")
def stubs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stubs")
    subprocess.run(["protoc", f"-I{ROOT / 'proto'}", f"--python_out={folder}", f"--grpc_out={folder}",
                    f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}", *ROOT.glob("proto/firn/v1/*")],
                   check=True)
    sys.path.insert(0, str(folder))
    return folder


def call(server, method, token="", request=b"", scheme="Bearer"):
    """Any kind of RPC as a stream of raw messages. Returns the status code and the replies or the message."""
    with grpc.insecure_channel(server.address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        metadata = [("authorization", f"{scheme} {token}")] if token else []
        try:
            return grpc.StatusCode.OK, list(channel.stream_stream(method)(iter([request]), 60, metadata))
        except grpc.RpcError as error:
            return error.code(), error.details()


def new_token(lab, name, role="user"):
    return lab.run("token", "create", name, "--role", role).stdout.strip()


def test_the_scheme_of_a_token_may_be_in_any_letter_case(lab):
    server = lab.server()
    for scheme, code in (("bearer", "OK"), ("BEARER ", "OK"), ("Basic", "UNAUTHENTICATED")):
        assert call(server, "/firn.v1.Admin/ListTokens", server.token("admin"), scheme=scheme)[0].name == code


def test_every_rpc_checks_the_token_and_its_role(lab, stubs):
    server = lab.server()
    tokens = {"user": new_token(lab, "u"), "worker": server.token("worker"), "admin": server.token("admin")}
    revoked = new_token(lab, "gone", "admin")
    lab.run("token", "revoke", "gone")
    for_admins = {"CreateToken", "ListTokens", "RevokeToken", "Backup", "Import"}
    methods = [method for proto in ROOT.glob("proto/firn/v1/*")
               for service in importlib.import_module(f"firn.v1.{proto.stem}_pb2").DESCRIPTOR.services_by_name.values()
               for method in service.methods]
    assert len(methods) >= 27
    for method in methods:
        path = f"/{method.containing_service.full_name}/{method.name}"
        for token in ("", "firn_wrong", revoked):
            assert call(server, path, token)[0] == grpc.StatusCode.UNAUTHENTICATED, path
        allowed = {"worker"} if "Work/" in path else {"admin"} if method.name in for_admins else {"user", "admin"}
        for role, token in tokens.items():
            code, message = call(server, path, token)
            assert (code == grpc.StatusCode.PERMISSION_DENIED) == (role not in allowed), (path, role)
            assert code not in (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNKNOWN), (path, message)


def test_only_its_owner_or_an_admin_changes_a_study(lab):
    server = lab.server()
    owner, other = new_token(lab, "owner"), new_token(lab, "other")
    lab.environment["FIRN_TOKEN"] = owner
    lab.run("submit", lab.study("s"))
    lab.environment["FIRN_TOKEN"] = other
    for command in (("cancel", "s"), ("retry", "s"), ("delete", "s"), ("submit", "s.toml")):
        assert "belongs to owner" in lab.refusal(*command)
    assert server.status("s")["queued"] == 6
    lab.environment["FIRN_TOKEN"] = owner
    lab.run("cancel", "s")
    lab.run("delete", "s", "--token-file", server.store / "admin.token")
    assert lab.json("status") == []


def test_tokens_are_stored_hashed_and_revoked_at_once(lab):
    server = lab.server()
    token = new_token(lab, "desk", "worker")
    assert "has a token already" in lab.refusal("token", "create", "desk")
    assert not any(token.encode() in file.read_bytes() for file in server.store.glob("firn.db*"))
    assert stat.S_IMODE((server.store / "admin.token").stat().st_mode) == 0o600
    (lab.directory / "desk.token").write_text(token + "\r\n")
    worker = lab.start("firn-worker", "--server", server.address, "--token-file", "desk.token")
    until(lambda: lab.json("workers"))
    lab.run("token", "revoke", "desk")
    assert worker.wait() == 2 and "revoked" in worker.log.read_text()
    assert [entry["name"] for entry in lab.json("token", "list") if entry["revoked_at"]] == ["desk"]


def test_a_worker_of_another_solver_version_is_refused(lab, stubs):
    work = importlib.import_module("firn.v1.work_pb2")
    server = lab.server()
    request = work.AcquireRequest(worker=work.Worker(id="old", solver_version=999))
    code, message = call(server, "/firn.v1.Work/Acquire", server.token("worker"), request.SerializeToString())
    assert code == grpc.StatusCode.INVALID_ARGUMENT and "solver version 999" in message


def test_health_and_reflection_answer(lab):
    server = lab.server()
    serving, list_services = b"\x08\x01", b"\x3a\x00"  # from gRPC's health.proto and reflection.proto
    assert call(server, "/grpc.health.v1.Health/Check")[1] == [serving]
    _, [reply] = call(server, "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", "", list_services)
    assert b"firn.v1.Studies" in reply


def test_an_open_address_needs_tls_or_insecure(lab):
    message = lab.refusal("--store", "store", "--listen", "0.0.0.0:0", program="firn-server")
    assert "--tls" in message and "--insecure" in message and not (lab.directory / "store").exists()


def test_tls_with_the_servers_own_certificate_and_a_login(lab):
    stranger = lab.server("--tls", store="stranger")
    server = lab.server("--tls")
    certificate = server.store / "server.crt"
    assert "--certificate" in lab.run("status", status=1).stderr
    lab.run("status", "--certificate", stranger.store / "server.crt", status=1)
    server.worker("--certificate", certificate)

    token = lab.environment.pop("FIRN_TOKEN")
    del lab.environment["FIRN_SERVER"]
    lab.environment["http_proxy"] = lab.environment["https_proxy"] = "http://" + stranger.address
    assert "unknown" in lab.refusal("login", server.address, "--certificate", certificate, input="wrong\n")
    lab.run("login", server.address, "--certificate", certificate, input=token + "\n")
    assert stat.S_IMODE((lab.directory / "config/firn/login.json").stat().st_mode) == 0o600
    lab.run("run", lab.study("s"))
    assert not (lab.directory / "firn-store").exists()
    lab.run("logout")
    assert lab.json("status") == []


def test_the_stated_limits_hold(lab):
    server = lab.server("--max-runs", 5, "--max-watchers", 1, "--max-run-memory", "8M", "--query-rows", 1)
    assert "limit is 5 runs" in lab.refusal("submit", lab.study("many"))
    assert "limit is 8 MiB" in lab.refusal("submit", lab.study("large", 'size = "400 mm"'))
    lab.run("submit", lab.study("s", ENDLESS))
    assert "limit of 1 rows" in lab.refusal("query", "SELECT * FROM runs")
    first = lab.start("firn", "watch", "s")
    until(lambda: "runs done" in first.log.read_text())
    assert "limit" in lab.run("watch", "s", status=1).stderr
    code, _ = call(server, "/firn.v1.Studies/Status", server.token("admin"), bytes(5 << 20))
    assert code == grpc.StatusCode.RESOURCE_EXHAUSTED


def test_the_python_example_submits_and_reads(lab, stubs):
    server = lab.server()
    server.worker()
    output = subprocess.check_output([sys.executable, ROOT / "examples/client.py", server.address,
                                      server.store / "admin.token"], env={"PYTHONPATH": stubs}, text=True)
    rows = lab.json("results", "from-python")
    assert len(rows) == 4
    assert [float(line.split()[1]) for line in output.splitlines()] == [row["peak_stress"] for row in rows]
