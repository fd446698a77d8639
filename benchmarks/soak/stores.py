"""Other S3 stores, played by a proxy on loopback that stands in front of a real server.

A part is a function that sees each request, and may change it or answer it itself.
"""

import os
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection, HTTPException
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Literal, Self
from urllib.parse import urlsplit

from botocore.auth import S3SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials

CONDITIONS = ("If-Match", "If-None-Match")


@dataclass
class Request:
    method: str
    target: str
    headers: Message

    @property
    def is_write(self) -> bool:
        return self.method in ("PUT", "POST")

    @property
    def is_conditional(self) -> bool:
        return any(name in self.headers for name in CONDITIONS)

    @property
    def is_download(self) -> bool:
        return self.method == "GET" and "list-type" not in self.target


Refusal = tuple[int, str, str]  # the HTTP status, and the error's code and message
# A request may also be dropped, passed on as it was changed, or have its answer lost or cut short.
Answer = Refusal | Literal["dropped", "changed", "lost", "cut"]
Part = Callable[[Request], Answer | None]


def refuses_quoted_etags(request: Request) -> Answer | None:
    """Ceph and DigitalOcean Spaces."""
    is_quoted = '"' in request.headers.get("If-Match", "")
    return (412, "PreconditionFailed", "") if is_quoted else None


def refuses_checksums(request: Request) -> Answer | None:
    """Google Cloud Storage."""
    has_checksum = any("checksum" in name.lower() for name in request.headers)
    is_refused = request.is_write and has_checksum
    return (403, "SignatureDoesNotMatch", "Invalid argument.") if is_refused else None


def has_conflicts(request: Request) -> Answer | None:
    """AWS, when two conditional requests meet."""
    conflict = 409, "ConditionalRequestConflict", "A conflicting operation occurred. Retry."
    return conflict if request.is_conditional else None


def _lacking(permission: str) -> Refusal:
    user, key = (
        "arn:aws:iam::111122223333:user/modeller",
        "arn:aws:kms:us-east-1:111122223333:key/1",
    )
    message = f"User: {user} is not authorized to perform: {permission} on resource: {key}"
    return 403, "AccessDenied", message


def will_not_encrypt(request: Request) -> Answer | None:
    """AWS with SSE-KMS, for keys that lack a permission. So is the next."""
    return _lacking("kms:GenerateDataKey") if request.is_write else None


def will_not_decrypt(request: Request) -> Answer | None:
    return _lacking("kms:Decrypt") if request.is_download else None


def slows_down(request: Request) -> Answer | None:
    return 503, "SlowDown", "Please reduce your request rate."


def ignores_conditions(request: Request, names: tuple[str, ...] = CONDITIONS) -> Answer | None:
    found = [name for name in names if name in request.headers]
    for name in found:
        del request.headers[name]
    return "changed" if found else None


def has_no_conditions(request: Request) -> Answer | None:
    refusal = 501, "NotImplemented", "A header you provided implies functionality not implemented"
    return refusal if request.is_conditional else None


def loses_answers(request: Request) -> Answer | None:
    """The change is made, but the connection breaks before the client hears of it."""
    return "lost" if request.is_write or request.method == "DELETE" else None


def is_away(request: Request) -> Answer | None:
    return "dropped"


def cuts_downloads(request: Request) -> Answer | None:
    return "cut" if request.is_download else None


class Proxy(ThreadingHTTPServer):
    """Plays `parts`, which may be changed at any time. `played` has one entry for each answer."""

    request_queue_size = 64

    def __init__(self, server: str) -> None:
        super().__init__(("127.0.0.1", 0), _Handler)
        self.behind, self.endpoint = urlsplit(server).netloc, f"http://127.0.0.1:{self.server_port}"
        self.parts: list[Part] = []
        self.played: list[Part] = []

    def answer(self, request: Request) -> Answer | None:
        for part in list(self.parts):
            if answer := part(request):
                self.played.append(part)
                return answer
        return None

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[0.1], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Proxy

    def handle(self) -> None:
        # When either side has gone, the other sees its connection break.
        with (
            closing(HTTPConnection(self.server.behind, timeout=60)) as self.onward,
            suppress(OSError, HTTPException),
        ):
            super().handle()

    def relay(self) -> None:
        length = int(self.headers.get("Content-Length", 0))
        if len(body := self.rfile.read(length)) < length:
            raise ConnectionError("the client has gone")
        request = Request(self.command, self.path, self.headers)
        answer = self.server.answer(request)
        if answer == "dropped":
            raise ConnectionError("the store is away")
        if isinstance(answer, tuple):
            status, code, message = answer
            error = f"<Error><Code>{code}</Code><Message>{message}</Message></Error>".encode()
            self.reply(status, [("Content-Length", str(len(error)))], error)
            return
        headers = _signed_again(request, body) if answer == "changed" else dict(self.headers)
        with suppress(BrokenPipeError, ConnectionResetError):  # it may refuse early
            self.onward.request(self.command, self.path, body, headers)
        response = self.onward.getresponse()
        content = response.read()
        passed_on = [each for each in response.getheaders() if each[0] != "Transfer-Encoding"]
        if response.getheader("Content-Length") is None:
            passed_on.append(("Content-Length", str(len(content))))
        self.close_connection = answer in ("lost", "cut")
        if answer != "lost":
            kept = len(content) // 2 if answer == "cut" else len(content)
            self.reply(response.status, passed_on, content[:kept])

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay

    def reply(self, status: int, headers: list[tuple[str, str]], content: bytes) -> None:
        self.send_response_only(status)
        for name, value in headers:
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)


def _signed_again(request: Request, body: bytes) -> dict[str, str]:
    """The client's signature covers the headers that a part has changed."""
    url = f"http://{request.headers['Host']}{request.target}"
    signed = AWSRequest(request.method, url, dict(request.headers), body)
    keys = Credentials(os.environ["AWS_ACCESS_KEY_ID"], os.environ["AWS_SECRET_ACCESS_KEY"])
    S3SigV4Auth(keys, "s3", "us-east-1").add_auth(signed)
    return dict(signed.headers)
