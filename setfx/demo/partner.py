"""Plays the Chilean and Peruvian systems, on loopback: `python -m setfx.demo.partner PORT FILE`."""

import json
import random
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import httpx

from matching.regional import signing

_TICKS = {"USD/CLP": (94_000, -2), "USD/PEN": (36_500, -4)}


class Simulator(ThreadingHTTPServer):
    def __init__(self, port: int, secrets: Mapping[str, str], delay: float = 2) -> None:
        super().__init__(("127.0.0.1", port), _Handler)
        self.secrets, self.delay = secrets, delay
        self.nonces: set[str] = set()
        self.requests: set[str] = set()

    def answer(self, partner: str, request: dict[str, Any]) -> None:
        middle, exponent = _TICKS[request["pair"]]
        middle += random.randint(-150, 150)
        rates = {
            side: str(Decimal(middle + gap).scaleb(exponent))
            for side, gap in (("bid", -15), ("offer", 15))
        }
        body = json.dumps(
            {"id": request["id"], **(rates if request["user"] == "mesa" else {"refused": True})}
        ).encode()
        headers = signing.sign("answer", partner, self.secrets[partner], body)
        with suppress(httpx.HTTPError):
            httpx.post(request["answer_to"], content=body, headers=headers, trust_env=False)


class _Handler(BaseHTTPRequestHandler):
    server: Simulator

    def do_POST(self) -> None:
        server, headers = self.server, dict(self.headers)
        body = self.rfile.read(min(int(headers.get("Content-Length", 0)), 2**16))
        partner, nonce = headers.get(signing.PARTNER, ""), headers.get(signing.NONCE, "")
        is_new = partner in server.secrets and nonce not in server.nonces
        if not (is_new and signing.is_genuine("request", server.secrets[partner], headers, body)):
            self.send_error(401)
            return
        server.nonces.add(nonce)
        request = json.loads(body)
        if request["id"] not in server.requests and request["user"] != "ausente":
            threading.Timer(server.delay, server.answer, [partner, request]).start()
        server.requests.add(request["id"])
        self.send_response(202)
        self.end_headers()


if __name__ == "__main__":
    Simulator(int(sys.argv[1]), json.loads(Path(sys.argv[2]).read_text())).serve_forever()
