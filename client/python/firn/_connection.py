"""A gRPC channel to a server or to a local store's, and its calls with their paging done."""
import ipaddress
import json
import os
import ssl
import tempfile
import weakref
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf.message import Message

from . import _bridge
from ._bridge import FilePath
from .errors import Denied, Error, Exhausted, InputError, NotFound, Unavailable, tell
from .v1 import admin_pb2_grpc, analysis_pb2_grpc, documents_pb2_grpc, studies_pb2_grpc

Page = TypeVar("Page", bound=Message)

# Well under the 4 MiB that the server takes in a message.
PAGE_BYTES = 1 << 20
# The name in a certificate that a server made for itself, by which it answers at any address.
_SELF_MADE_NAME = "firn-server"
_CHANNEL_OPTIONS: list[tuple[str, int | str]] = [
    ("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
    ("grpc.max_receive_message_length", 256 << 20),
    ("grpc.initial_reconnect_backoff_ms", 100), ("grpc.max_reconnect_backoff_ms", 2000),
    ("grpc.keepalive_time_ms", 10_000), ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0)]
_ERRORS = {grpc.StatusCode.INVALID_ARGUMENT: InputError, grpc.StatusCode.NOT_FOUND: NotFound,
           grpc.StatusCode.UNAUTHENTICATED: Denied, grpc.StatusCode.PERMISSION_DENIED: Denied,
           grpc.StatusCode.RESOURCE_EXHAUSTED: Exhausted}


@dataclass(repr=False)
class Endpoint:
    """As `firn bridge connect` prints it."""
    address: str
    token: str
    certificate: str = ""  # PEM text
    insecure: bool = False
    store: str = ""  # if it is local

    def uses_tls(self) -> bool:
        if self.insecure or self.address.startswith("unix:"):
            return False
        host = self.address.rpartition(":")[0].strip("[]")
        try:
            is_loopback = host == "localhost" or ipaddress.ip_address(host).is_loopback
        except ValueError:
            is_loopback = False
        return bool(self.certificate) or not is_loopback


def _text_of(file: FilePath, argument: str) -> str:
    try:
        return Path(file).read_text(errors="replace").strip()
    except OSError as error:
        raise InputError(f"cannot read {file} ({error.strerror}); check {argument}") from None


def _channel_to(endpoint: Endpoint, address: str) -> grpc.Channel:
    if not endpoint.uses_tls():
        return grpc.insecure_channel(address, _CHANNEL_OPTIONS)
    options = list(_CHANNEL_OPTIONS)
    if endpoint.certificate:
        start = endpoint.certificate.find(ssl.PEM_HEADER)
        end = endpoint.certificate.find(ssl.PEM_FOOTER) + len(ssl.PEM_FOOTER)
        try:
            first = ssl.PEM_cert_to_DER_cert(endpoint.certificate[start:end])
        except ValueError:
            raise InputError("that is not a PEM certificate; use the file server.crt from the store") from None
        dns_name = 0x82
        if bytes([dns_name, len(_SELF_MADE_NAME)]) + _SELF_MADE_NAME.encode() in first:
            options.append(("grpc.ssl_target_name_override", _SELF_MADE_NAME))
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(endpoint.certificate.encode() or None), options)


class Connection:
    def __init__(self, store: FilePath | None, server: str | None, token: str | None, token_file: FilePath | None,
                 certificate: FilePath | None, insecure: bool) -> None:
        if token_file is not None:
            token = _text_of(token_file, "token_file")
        with ExitStack() as stack:
            if server and token and not store:
                self._endpoint = Endpoint(server, token, _text_of(certificate, "certificate") if certificate else "",
                                          insecure)
            else:
                helper = _bridge.Helper("a local store, or a server that is not given with its token", [
                    "connect", *_bridge.options(store=store, server=server, certificate=certificate),
                    *(["--insecure"] if insecure else [])], token)
                stack.callback(helper.stop)
                self._endpoint = Endpoint(**json.loads(helper.read_line()))
            address = self._endpoint.address
            if self.store:
                if token:
                    raise InputError("a token is for a server; add server='HOST:PORT'")
                # Through the open directory, since a socket's path may have only 107 bytes.
                socket = Path(address.removeprefix("unix:"))
                directory = os.open(socket.parent, os.O_PATH)
                stack.callback(os.close, directory)
                address = f"unix:/proc/self/fd/{directory}/{socket.name}"
            token = self._endpoint.token.strip()
            if not (token.isascii() and token.isprintable()):
                raise InputError("that is not a token; a token is one word, as 'firn token create' prints it")
            self._metadata = [("authorization", f"Bearer {token}")]
            channel = _channel_to(self._endpoint, address)
            stack.callback(channel.close)
            self._close = weakref.finalize(self, stack.pop_all().close)
        # The generated stubs have no types.
        stubs: tuple[Any, ...] = (admin_pb2_grpc.AdminStub, analysis_pb2_grpc.AnalysisStub,
                                  documents_pb2_grpc.DocumentsStub, studies_pb2_grpc.StudiesStub)
        self.admin, self.analysis, self.documents, self.studies = (stub(channel) for stub in stubs)

    @property
    def store(self) -> str:
        """Empty for a server."""
        return self._endpoint.store

    @property
    def name(self) -> str:
        return self.store or self._endpoint.address

    def close(self) -> None:
        self._close()

    def call(self, method: Any, request: Message | Iterator[Message], _: type[Page]) -> Page:
        """An interrupt cancels it on the server too."""
        self._require_open()
        call = method.future(request, metadata=self._metadata)
        try:
            answer: Page = call.result()
        except grpc.RpcError as error:
            raise self._error_for(error) from None
        finally:
            call.cancel()
        return answer

    def pages(self, method: Any, request: Message | Iterator[Message], _: type[Page]) -> Generator[Page, None, None]:
        """Close it to hang up."""
        self._require_open()
        call = method(request, metadata=self._metadata)
        try:
            yield from call
        except grpc.RpcError as error:
            raise self._error_for(error) from None
        finally:
            call.cancel()

    def download(self, method: Any, request: Message | Iterator[Message], reply: type[Page]) -> Page:
        whole: Page = reply()
        with closing(self.pages(method, request, reply)) as pages:
            for page in pages:
                whole.MergeFrom(page)
        return whole

    def command(self, purpose: str, words: list[str]) -> bytes:
        """The output of a `firn` command on this store or server. Its notes are told."""
        self._require_open()
        endpoint = self._endpoint
        with tempfile.TemporaryDirectory() as scratch:
            # No setting of this user's may send it elsewhere.
            environment = {name: value for name, value in os.environ.items() if not name.startswith("FIRN_")}
            environment["XDG_CONFIG_HOME"] = scratch
            flags = _bridge.options(store=self.store)
            if not self.store:
                certificate = Path(scratch, "server.crt")
                certificate.write_text(endpoint.certificate)
                environment["FIRN_TOKEN"] = endpoint.token
                flags = _bridge.options(server=endpoint.address, certificate=endpoint.certificate and certificate,
                                        insecure=endpoint.insecure)
            output, notes = _bridge.ask(purpose, [*flags, *words], environment=environment)
        tell("note", notes)
        return output

    def _require_open(self) -> None:
        if not self._close.alive:
            raise Error("this lab is closed; ask inside its 'with' block, or connect again")

    def _error_for(self, error: grpc.RpcError) -> Error:
        code, message = error.code(), error.details()
        if code in _ERRORS:
            return _ERRORS[code](message)
        if code == grpc.StatusCode.UNIMPLEMENTED:
            return Error(f"the server at {self.name} is older than this package; have it upgraded")
        if code not in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED, grpc.StatusCode.CANCELLED):
            return Error(f"the server failed: {message}")
        if self.store:
            return Unavailable(f"lost the server of the store {self.store}; see its server.log, and connect again")
        mend = ("that the certificate is its own (or give insecure=True if it has no TLS)"
                if self._endpoint.uses_tls() else "give certificate= if it uses TLS")
        return Unavailable(f"cannot reach the server at {self.name} ({message}); check that it runs, and {mend}")


def texts(given: str | Iterable[str] | None) -> list[str]:
    """One text stands for a list of it."""
    return [] if given is None else [given] if isinstance(given, str) else list(given)
