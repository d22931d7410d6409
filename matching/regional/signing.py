"""How each side of the link signs what it sends. See docs/integration.md."""

import hashlib
import hmac
import secrets
import time
from collections.abc import Mapping
from typing import Literal

Purpose = Literal["request", "answer"]
"""It is signed too, so that a message can't be reflected back at its sender."""

FRESH_SECONDS = 60
PARTNER, TIMESTAMP, NONCE, SIGNATURE = (
    f"X-Setfx-{name}" for name in ("Partner", "Timestamp", "Nonce", "Signature")
)


def sign(
    purpose: Purpose, partner: str, secret: str, body: bytes, at: float | None = None
) -> dict[str, str]:
    headers = {
        PARTNER: partner,
        TIMESTAMP: str(int(at or time.time())),
        NONCE: secrets.token_hex(16),
    }
    signature = _signature(purpose, secret, headers, body)
    return headers | {SIGNATURE: signature, "Content-Type": "application/json"}


def is_genuine(
    purpose: Purpose, secret: str, headers: Mapping[str, str], body: bytes, now: float | None = None
) -> bool:
    """Say whether a message was signed with this secret, and recently.

    The caller checks its nonce.
    """
    stamp, nonce = headers.get(TIMESTAMP, ""), headers.get(NONCE, "")
    if not (stamp.isdecimal() and len(stamp) <= 12 and nonce.isalnum() and 16 <= len(nonce) <= 64):
        return False
    expected, given = _signature(purpose, secret, headers, body), headers.get(SIGNATURE, "")
    return (
        hmac.compare_digest(expected.encode(), given.encode())
        and abs((now or time.time()) - int(stamp)) <= FRESH_SECONDS
    )


def _signature(purpose: Purpose, secret: str, headers: Mapping[str, str], body: bytes) -> str:
    signed = "\n".join(
        [purpose, *(headers.get(name, "") for name in (PARTNER, TIMESTAMP, NONCE)), ""]
    )
    return hmac.new(secret.encode(), signed.encode() + body, hashlib.sha256).hexdigest()
