"""Serve the built site to this computer alone. A browser runs Python only over HTTP."""

import argparse
import errno
import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from ..notebooks import BUILD

# A browser keeps saved work under the address, so the port must not wander.
PORT = 8642


class _Handler(SimpleHTTPRequestHandler):
    # Python asks the system for other types, and Windows may call a script plain text.
    extensions_map = {
        ".css": "text/css",
        ".html": "text/html",
        ".ipynb": "application/json",
        ".js": "text/javascript",
        ".json": "application/json",
        ".mjs": "text/javascript",
        ".svg": "image/svg+xml",
        ".wasm": "application/wasm",
        ".whl": "application/zip",
    }

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that a rebuild shows at once
        super().end_headers()

    def handle(self) -> None:
        with suppress(ConnectionError):  # the reader left in mid-download
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 128  # JupyterLite asks for many files at once
    # On Windows this option would let two servers share a port.
    allow_reuse_address = sys.platform != "win32"


def make_server(folder: Path, port: int) -> ThreadingHTTPServer:
    """A server on loopback, not yet started. Port 0 takes any free port."""
    return _Server(("127.0.0.1", port), partial(_Handler, directory=str(folder)))


def serve(folder: Path, port: int) -> None:
    if not (folder / "index.html").exists():
        sys.exit(f"There is no site in {folder}. Build it with `make book`.")
    try:
        server = make_server(folder, port)
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) != errno.EADDRINUSE:
            sys.exit(f"Cannot serve on port {port}: {error}")
        sys.exit(
            f"Port {port} is taken, perhaps by an earlier `make serve`. Stop that, or "
            f"choose another: make serve PORT={port + 1}\n"
            "Work saved in the browser shows only at the port where it was done."
        )
    with server, suppress(KeyboardInterrupt):
        address = f"http://127.0.0.1:{server.server_port}/"
        print(f"The book is at {address} (Ctrl-C stops it)", flush=True)
        server.serve_forever()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="make serve", description=__doc__)
    parser.add_argument("--port", type=int, default=PORT)
    serve(BUILD / "html", parser.parse_args().port)
