"""The link to partners, over real sockets. The stack's tests take a quote there and back."""

import json
import socket
import ssl
import threading
import time

import pytest
from django.db.models.functions import Now

from matching.regional import link, signing
from matching.regional.models import Partner, QuoteRequest
from setfx.core import outbound
from setfx.demo.partner import Simulator
from tests.relay import Relay
from tests.stack.running import free_port
from tests.support import in_thread, refused, self_signed

REQUESTS = "/api/v1/regional/requests/"


@pytest.fixture
def simulator(venue):
    """Chile's, with a desk that takes requests and never answers."""
    venue.at("09:00")
    with Simulator(0, {}) as server:
        desk = venue.partner(f"http://127.0.0.1:{server.server_port}/", desks=["ausente"])
        server.secrets = {"CL": desk.partner.secret}
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def ask(venue, partner="CL", username="ausente", amount=250_000):
    body = {"partner": partner, "username": username, "amount": amount}
    return venue.api("ceib.trader").post(REQUESTS, body).json()


def send(code="CL"):
    link.send_due(Partner.objects.get(code=code).pk)


def read(venue, request):
    return venue.api("ceib.trader").get(f"{REQUESTS}{request['id']}/").json()


def signed(request, code="CL", purpose="answer", at=None, **answer):
    body = json.dumps({"id": request["id"], **answer}).encode()
    return body, signing.sign(purpose, code, Partner.objects.get(code=code).secret, body, at)


def post(venue, body, headers):
    answer = venue.api().post(link.ANSWERS, body, content_type="application/json", headers=headers)
    return answer.status_code, answer.json().get("code")


def test_a_request_is_delivered_once_and_answered_once(venue, simulator):
    request = ask(venue)
    send()
    send()
    assert (simulator.requests, len(simulator.nonces)) == ({request["id"]}, 1)
    assert read(venue, request)["state"] == "delivered"

    message = signed(request, bid="940.10")
    assert post(venue, *message) == (200, None)
    assert post(venue, *message) == (401, "replayed")
    assert post(venue, *signed(request, bid="940.10")) == (200, None)
    assert post(venue, *signed(request, bid="941.00")) == (409, "already_answered")
    assert [read(venue, request)[key] for key in ("state", "bid", "offer")] == [
        "quoted",
        "940.10",
        None,
    ]


def test_only_its_partner_can_answer_and_only_soundly(venue, simulator):
    request = ask(venue)
    venue.partner("http://127.0.0.1/", "PE", "PEN")
    body, headers = signed(request, bid="940.10")
    for forged in [
        (body.replace(b"940", b"950"), headers),
        (body, {}),
        signed(request, bid="940.10", at=time.time() - 90),
        signed(request, bid="940.10", purpose="request"),
    ]:
        assert post(venue, *forged) == (401, "bad_signature")
    assert post(venue, *signed(request, "PE", bid="3.6510"))[0] == 404
    for answer in [{}, {"bid": "940.101"}, {"bid": "941", "offer": "940"}, {"bid": "NaN"}]:
        assert post(venue, *signed(request, **answer))[0] == 400
    assert read(venue, request)["state"] == "sending"
    assert post(venue, *signed(request, refused=True)) == (200, None)
    assert read(venue, request)["state"] == "refused"


def test_a_request_lapses_after_a_minute(venue, simulator):
    request = ask(venue)
    venue.at("09:01:05")
    send()
    assert (simulator.requests, read(venue, request)["state"]) == (set(), "lapsed")
    assert post(venue, *signed(request, bid="940.10")) == (409, "lapsed")


@pytest.mark.parametrize("amount", [249_999, 20_000_001])
def test_the_amount_is_bounded(venue, simulator, amount):
    assert ask(venue, amount=amount)["code"] == "bad_amount"


def test_a_dead_partner_is_tried_a_few_times_and_shown_as_such(venue, simulator):
    venue.partner(f"http://127.0.0.1:{free_port()}/", "PE", "PEN")
    request = ask(venue, "PE", "mesa")
    for _ in range(link.ATTEMPTS + 2):
        QuoteRequest.objects.update(next_attempt_at=Now())
        send("PE")
    assert QuoteRequest.objects.get().attempts == link.ATTEMPTS
    assert read(venue, request)["state"] == "unreachable"
    assert "Unreachable" in venue.browser("operator").get("/admin/regional/partner/").text


def test_a_slow_partner_holds_one_worker_and_delays_no_other(venue, simulator):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        venue.partner(f"http://127.0.0.1:{silent.getsockname()[1]}/", "PE", "PEN")
        slow, prompt = ask(venue, "PE", "mesa"), ask(venue)
        stuck = in_thread(lambda: send("PE"))
        with silent.accept()[0]:
            send("PE")  # a second worker finds it taken, and moves on
            send()
            assert read(venue, prompt)["state"] == "delivered"
            stuck.result()
    stored = QuoteRequest.objects.get(uuid=slow["id"])
    assert (stored.attempts, stored.error.partition(":")[0]) == (1, "ReadTimeout")


def test_a_partner_elsewhere_needs_https(venue):
    with refused("bad_url"):
        venue.partner("http://partner.example/")


def test_a_partner_with_a_private_authority_is_reached_through_a_proxy(
    venue, tmp_path, monkeypatch
):
    venue.at("09:00")
    certificate, key = self_signed(tmp_path)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)

    def send_afresh(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, str(value))
        outbound._authorities.cache_clear()
        QuoteRequest.objects.update(next_attempt_at=Now())
        send()
        return QuoteRequest.objects.get().error

    with Simulator(0, {}) as server, Relay(server.server_port, is_proxy=True) as proxy:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        desk = venue.partner(f"https://127.0.0.1:{server.server_port}/", desks=["ausente"])
        server.secrets = {"CL": desk.partner.secret}
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        request = ask(venue)
        assert "CERTIFICATE_VERIFY_FAILED" in send_afresh(no_proxy="*")
        assert "secret" not in send_afresh(no_proxy="", https_proxy="ftp://me:secret@127.0.0.1")
        send_afresh(SSL_CERT_FILE=certificate, https_proxy=f"http://127.0.0.1:{proxy.port}")
        server.shutdown()
    assert read(venue, request)["state"] == "delivered"
    assert proxy.asked == [f"CONNECT 127.0.0.1:{server.server_port} HTTP/1.1"]
