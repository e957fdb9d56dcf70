"""A webhook receiver on loopback."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.received.append((self.headers, self.rfile.read(int(self.headers["content-length"]))))
        with suppress(OSError):
            if not server.drips:
                self.send_response(server.status)
                self.end_headers()
                return
            self.wfile.write(b"HTTP/1.1 200 OK\r\nx-slow: ")
            while server.drips:
                self.wfile.write(b"a")
                time.sleep(0.05)

    def log_message(self, *_):
        pass


@contextmanager
def receiving():
    """`table` configures it as the webhook `desk`. While it `drips`, the reply's headers never end."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.received, server.status, server.drips = [], 204, False
        server.table = (
            f'[webhooks.desk]\nurl = "http://127.0.0.1:{server.server_port}/token"\nsecret = "open sesame"\n'
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.drips = False
            server.shutdown()
