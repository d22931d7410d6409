"""An issuer of OAuth 2 tokens, on loopback."""

import json
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs

from setfx.notices import oauth


def serving_tls(certificate, key):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    return tls


@contextmanager
def issuing(token, certificate, key):
    """Gives its address, which lacks only the secret `s`, and the forms that it has been sent."""
    forms = []

    class Tokens(BaseHTTPRequestHandler):
        def do_POST(self):
            forms.append(parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode()))
            is_right = forms[-1]["client_secret"] == ["s"]
            self.send_response(200 if is_right else 401)
            self.end_headers()
            given = {"access_token": token, "expires_in": 3599}
            self.wfile.write(
                json.dumps(given if is_right else {"error": "invalid_client"}).encode()
            )

    with HTTPServer(("127.0.0.1", 0), Tokens) as server:
        server.socket = serving_tls(certificate, key).wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"https://127.0.0.1:{server.server_port}/token?client_id=a&client_secret=", forms
        server.shutdown()
    oauth.forget_tokens()
