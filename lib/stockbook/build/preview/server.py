"""Serving one page on this machine alone, with the images and fonts that it names, and word of each change."""

from __future__ import annotations

import json
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from urllib.parse import parse_qs, unquote, urlsplit
from uuid import uuid4

from stockbook.build.engines import media_type
from stockbook.errors import InputError

HOST = "127.0.0.1"
USUAL_PORT = 4848
_LONGEST_WAIT = 25
"""Seconds for which a browser's request for a change is held."""
_EMPTY = '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>Preview</title></head><body></body></html>'


def _token() -> str:
    return uuid4().hex


@dataclass(frozen=True)
class Shown:
    page: str = _EMPTY
    files: dict[str, bytes] = field(default_factory=dict)
    """By the address that the page gives each. Nothing else is served, so no request can name a file on disk."""
    page_version: str = field(default_factory=_token)
    panel: str = ""
    """The errors and warnings, as HTML."""
    version: str = field(default_factory=_token)


class Server(ThreadingHTTPServer):
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.

    def __init__(self, port: int) -> None:
        super().__init__((HOST, port), _Handler)
        self.shown = Shown()
        self.changed = threading.Condition()
        self.additions = Path(__file__).with_name("additions.html").read_text(encoding="utf-8")

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer would look the host's name up.

    @classmethod
    def on(cls, port: int | None) -> Server:
        """With no port, the usual one, or any that is free."""
        try:
            return cls(USUAL_PORT if port is None else port)
        except OSError as error:
            if port is None:
                return cls(0)
            raise InputError(f"--port {port}: {error.strerror}. Choose another, or leave it out.") from None

    @property
    def address(self) -> str:
        return f"http://{HOST}:{self.server_address[1]}/"

    def show(self, panel: str, page: str | None = None, files: dict[str, bytes] | None = None) -> None:
        """With no page, the last one stays."""
        with self.changed:
            last = self.shown
            if page is not None and page != last.page:
                self.shown = Shown(page, files or {}, panel=panel)
            elif panel != last.panel:
                self.shown = Shown(last.page, last.files, last.page_version, panel)
            self.changed.notify_all()

    def handle_error(self, request: object, client_address: object) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # A browser may leave at any time.
            raise


class _Handler(BaseHTTPRequestHandler):
    server: Server

    def log_message(self, format: str, *args: object) -> None:
        pass

    def _send(self, content: bytes, kind: str, caching: str = "no-store") -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(content)))
        self.send_header("Cache-Control", caching)
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.end_headers()
        self.wfile.write(content)

    def _send_page(self) -> None:
        shown = self.server.shown
        panel = f'<aside id="preview" aria-label="Preview" data-page="{shown.page_version}">{shown.panel}</aside>'
        body, end, rest = shown.page.rpartition("</body>")
        page = f"{body}{panel}{self.server.additions}{end}{rest}" if end else f"{rest}{panel}{self.server.additions}"
        self._send(page.encode(), "text/html; charset=utf-8")

    def _send_change(self, known: str) -> None:
        with self.server.changed:
            self.server.changed.wait_for(lambda: self.server.shown.version != known, _LONGEST_WAIT)
        shown = self.server.shown
        state = {"version": shown.version, "page": shown.page_version, "panel": shown.panel}
        self._send(json.dumps(state).encode(), "application/json")

    def _is_for_this_machine(self) -> bool:
        """A web site can point its own name at this machine, and its pages could then read the chapter."""
        with suppress(ValueError):
            return urlsplit(f"//{self.headers.get('Host', '')}").hostname in (HOST, "localhost")
        return False

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        if not self._is_for_this_machine():
            self.send_error(HTTPStatus.FORBIDDEN, f"Open {self.server.address}")
        elif path in ("/", "/chapter.html"):
            self._send_page()
        elif path == "/changes":
            self._send_change(parse_qs(query).get("after", [""])[0])
        elif (content := self.server.shown.files.get(unquote(path[1:]))) is not None:
            self._send(content, media_type(Path(path)), "max-age=86400" if query else "no-store")
        else:
            self.send_error(HTTPStatus.NOT_FOUND)
