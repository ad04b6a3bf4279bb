"""Serve a folder on localhost: serve.py FOLDER PORT. A busy port gives way to the next free one."""

import contextlib
import functools
import sys
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class Handler(SimpleHTTPRequestHandler):
    extensions_map = SimpleHTTPRequestHandler.extensions_map | {".wasm": "application/wasm", ".js": "text/javascript"}

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        """Stay quiet."""


def server(folder: str, port: int) -> ThreadingHTTPServer:
    return ThreadingHTTPServer(("127.0.0.1", port), functools.partial(Handler, directory=folder))


def main(folder: str, first_port: int) -> None:
    for port in range(first_port, first_port + 20):
        try:
            running = server(folder, port)
        except OSError:
            print(f"Port {port} is busy. The browser keeps granted ports and stored data apart for each.")
            continue
        print(f"Pribor is at http://localhost:{running.server_port}/ (open it in Chrome or Edge)", flush=True)
        with contextlib.suppress(KeyboardInterrupt):
            running.serve_forever()
        return
    sys.exit("No free port was found. Name another: scripts/run PORT")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
