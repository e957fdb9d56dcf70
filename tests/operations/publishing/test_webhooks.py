import base64
import hashlib
import hmac
import json

import pytest

from app.operations.publishing import webhooks
from app.operations.publishing.publish import publish
from app.operations.publishing.webhooks import check_thresholds, deliver
from tests.support.receiver import receiving


@pytest.fixture
def receiver():
    with receiving() as server:
        yield server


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


def test_a_reply_that_drips_meets_the_deadline_and_the_message_is_kept(local, receiver, monkeypatch, caplog):
    local.fitted(["poisson"], extra=receiver.table)
    publish(local.service, local.config)
    receiver.drips = True
    with monkeypatch.context() as patch:
        patch.setattr(webhooks, "TIMEOUT_SECONDS", 0.5)
        send(local)
    assert "no answer within 0.5 s; it will be sent again" in caplog.text
    receiver.drips, tries = False, len(receiver.received)
    local.clock.advance(minutes=5)
    send(local)
    assert len(receiver.received) == tries + 1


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

    assert [after(), after(3.6), after(6.8), after(5.5), after(days=15), after(7.0)] == [0, 0, 1, 1, 1, 2]
    first, second = (json.loads(body) for _, body in receiver.received)
    assert first["id"] != second["id"]
    assert (first["type"], first["data"]["forecast"]["last_event"]["magnitude"]) == ("threshold", 6.8)
    assert first["data"]["probability"] > 0.9
