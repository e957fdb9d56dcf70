import base64
import hashlib
import hmac
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from app.operations.publishing.publish import publish
from app.operations.publishing.webhooks import check_thresholds, deliver


@pytest.fixture
def receiver():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.received.append((self.headers, self.rfile.read(int(self.headers["content-length"]))))
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.status = [], 204
        server.table = (
            f'[webhooks.desk]\nurl = "http://127.0.0.1:{server.server_port}/token"\nsecret = "open sesame"\n'
        )
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def send(site):
    deliver(site.service, site.service.config.webhooks["desk"])


def test_a_publication_is_signed_and_retried_under_one_id_across_a_restart(site, receiver, caplog):
    site.fitted(extra=receiver.table)
    receiver.status = 500
    for _ in range(2):
        publish(site.service, site.config)
        send(site)
    assert len(receiver.received) == 1
    receiver.status = 200
    site.configure()
    for _ in range(2):
        site.clock.advance(minutes=5)
        send(site)

    (first, _), (headers, body) = receiver.received
    message = json.loads(body)
    assert first["webhook-id"] == headers["webhook-id"] == message["id"]
    assert (message["type"], message["region"], message["data"]["date"]) == (
        "publication",
        "valley",
        "2024-06-15",
    )
    signed = f"{message['id']}.{int(site.ago(minutes=5).timestamp())}.".encode() + body
    digest = base64.b64encode(hmac.new(b"open sesame", signed, hashlib.sha256).digest()).decode()
    assert headers["webhook-signature"] == f"v1,{digest}"
    assert "HTTP 500" in caplog.text
    assert "token" not in caplog.text


def test_a_message_is_given_up_after_three_days(local, receiver):
    local.fitted(extra=receiver.table)
    publish(local.service, local.config)
    receiver.status = 503
    for _ in range(4):
        local.clock.advance(days=2)
        send(local)
    assert len(receiver.received) == 2


def test_a_threshold_fires_once_for_each_crossing(site, receiver):
    site.fitted(["hmm-2", "hmm-quadrants"], extra=receiver.table + "threshold = 0.9\npublications = false")

    def after(magnitude=None, **later):
        if magnitude:
            site.agency.add(f"us{len(site.agency.requests)}", site.clock(), 36, -117, magnitude)
        site.poll(**later)
        check_thresholds(site.service, site.config)
        publish(site.service, site.config)
        send(site)
        return len(receiver.received)

    assert [after(), after(3.6), after(6.8), after(5.5), after(days=200), after(7.0)] == [0, 0, 1, 1, 1, 2]
    first, second = (json.loads(body) for _, body in receiver.received)
    assert first["id"] != second["id"]
    assert (first["type"], first["data"]["forecast"]["last_event"]["magnitude"]) == ("threshold", 6.8)
    assert first["data"]["probability"] > 0.9
