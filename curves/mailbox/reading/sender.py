"""Who sent a message, and when. Only the headers of the venue's own server can be trusted."""

import re
from datetime import UTC, datetime
from email import policy
from email.errors import InvalidHeaderDefect
from email.message import Message as Parsed
from email.utils import parsedate_to_datetime

UNNAMED = "unnamed"
"""The name to give for a server that puts none in its results."""
_MICROSOFT = {UNNAMED, "mx.microsoft.com"}
"""Microsoft 365 writes either, from one message to the next."""
_OVERRIDDEN_BY_ARC = {"compauth": "pass", "reason": "130"}
"""How Microsoft 365 says that a chain of seals was sound."""

_TOKEN = re.compile(r'\\.|"(?:\\.|[^"\\])*"|.', re.DOTALL)
_IN_COMMENT = re.compile(r"\\.|.", re.DOTALL)  # where a quotation mark is an ordinary character
_DOMAINS = {"dmarc": ("header.from",), "dkim": ("header.d", "header.i"), "spf": ("smtp.mailfrom",)}
_BULK = {"bulk", "junk", "list"}


def raw_headers(message: Parsed, name: str) -> list[str]:
    """Give a header's values from the top down, undecoded: decoding could make syntax of a text."""
    values = (value for key, value in message.raw_items() if key.lower() == name)
    return [" ".join(str(value)[:8000].split()) for value in values]


def sender_of(message: Parsed) -> str:
    """Give the one address in `From`, or nothing if there is not just one."""
    written = raw_headers(message, "from")
    if len(written) != 1:
        return ""
    try:
        # A name with raw accents is against the standard, and common.
        named = re.fullmatch(r"([^<>@]*)(<[^<>]*>)", written[0])
        plain = re.sub(r"=\?\S*\?=|[^ -~]", "x", named[1]) + named[2] if named else written[0]
        parsed = policy.default.header_factory("from", plain)
        (address,) = parsed.addresses
    except Exception:  # the library's parser raises many kinds on a malformed address
        return ""
    is_sound = not any(isinstance(d, InvalidHeaderDefect) for d in parsed.defects)
    is_plain = re.fullmatch(r"[!-~]{1,64}@[A-Za-z0-9.-]{1,189}", address.addr_spec)
    return address.addr_spec.lower() if is_sound and is_plain else ""


def checking_server(message: Parsed) -> str:
    """Give the name of the last server that checked its sender, if any did."""
    written = raw_headers(message, "authentication-results")
    return _verdict(_clauses(written[0]))[0] if written else ""


def is_the_same_server(seen: str, named: str) -> bool:
    return seen == named.lower() or {seen, named.lower()} <= _MICROSOFT


def is_vouched_for(message: Parsed, server: str, gateway: str = "") -> bool:
    """Say whether the venue's server passed this message for the domain in its `From`.

    That server adds its results above any that came with the message, so only the top one is read.
    Behind a `gateway`, which breaks those checks, the results that the gateway sealed count too.
    """
    domain = sender_of(message).rpartition("@")[2]
    written = raw_headers(message, "authentication-results")
    if not (server and domain and written):
        return False
    name, results = _verdict(_clauses(written[0]))
    if not is_the_same_server(name, server):
        return False
    if _passes(results, domain):
        return True
    is_sealed = any(
        next(iter(result.items())) == ("arc", "pass") or result == _OVERRIDDEN_BY_ARC
        for result in results
    )
    own = "mx.microsoft.com" if name in _MICROSOFT else name
    return bool(gateway and is_sealed and _passes(_sealed_by(gateway, message, own), domain))


def _verdict(clauses: list[list[str]]) -> tuple[str, list[dict[str, str]]]:
    """Give the server that wrote a header of results, and each of those."""
    first, *others = clauses
    name = UNNAMED if not first or "=" in first[0] else first[0]
    return name, list(filter(None, map(_result, clauses if name == UNNAMED else others)))


def _sealed_by(gateway: str, message: Parsed, own_server: str) -> list[dict[str, str]]:
    """Give the gateway's ARC results, if only our own server has sealed the message since.

    Whoever else did could have changed it, and left the chain sound.
    """
    seals = [
        dict(tag.split("=", 1) for tag in seal.lower().replace(" ", "").split(";") if "=" in tag)
        for seal in raw_headers(message, "arc-seal")
    ]
    sealers = {seal.get("i"): seal.get("d", "") for seal in seals}
    if not seals or set(sealers) != {str(n + 1) for n in range(len(seals))}:
        return []
    last = len(seals) - _is_aligned(sealers[str(len(seals))], own_server)
    sets = map(_clauses, raw_headers(message, "arc-authentication-results"))
    found = [clauses[1:] for clauses in sets if clauses[0] == [f"i={last}"] and clauses[1:]]
    is_its_own = sealers.get(str(last)) == gateway.lower() and len(found) == 1
    return _verdict(found[0])[1] if is_its_own else []


def _passes(results: list[dict[str, str]], domain: str) -> bool:
    if any(result.get("dmarc") == "fail" for result in results):
        return False
    return any(
        next(iter(result)) == method
        and result[method] == "pass"
        and _is_aligned(next((result[key] for key in keys if key in result), ""), domain)
        for result in results
        for method, keys in _DOMAINS.items()
    )


def _clauses(header: str) -> list[list[str]]:
    """Split at semicolons and spaces, but not in comments or quotes, which a sender fills."""
    clauses, depth, position = [[""]], 0, 0
    while found := (_IN_COMMENT if depth else _TOKEN).match(header, position):
        token, position = found[0].lower(), found.end()
        if token == "(" or depth:
            depth += {"(": 1, ")": -1}.get(token, 0)
            token = " "
        if token == ";":
            clauses.append([""])
        elif token == " ":
            clauses[-1].append("")
        else:
            clauses[-1][-1] += token
    return [[word for word in words if word] for words in clauses]


def _result(words: list[str]) -> dict[str, str]:
    """Read one result of an Authentication-Results header.

    One that says a thing twice is not as any server writes it, and counts for nothing.
    """
    pairs = [word.partition("=")[::2] for word in words if "=" in word]
    return dict(pairs) if len(dict(pairs)) == len(pairs) else {}


def _is_aligned(identity: str, domain: str) -> bool:
    """Say whether two domains are the same, or one is within the other.

    A bank's bounces often are.
    """
    passed = identity.strip('"').rpartition("@")[2]
    is_related = passed == domain or passed.endswith(f".{domain}") or domain.endswith(f".{passed}")
    return "." in passed and is_related


def received_at(message: Parsed) -> datetime | None:
    """Read the time in the top `Received`, which is the last server's own."""
    for header in raw_headers(message, "received")[:1]:
        try:
            at = parsedate_to_datetime(header.rpartition(";")[2])
        except (ValueError, OverflowError):
            return None
        return at if at.tzinfo else at.replace(tzinfo=UTC)  # as -0000 is read
    return None


def is_automatic(message: Parsed) -> bool:
    """Say whether a program or a group sent it, so that an answer could start a loop."""
    return bool(
        is_an_automatic_answer(message)
        or _said(message, "auto-submitted") not in {"", "no"}
        or _said(message, "precedence") in _BULK
        or _said(message, "list-id")
    )


def is_an_automatic_answer(message: Parsed) -> bool:
    """Say whether it is a bounce or an out-of-office, which may only repeat what it was sent."""
    return bool(
        _said(message, "auto-submitted").startswith("auto-replied")
        or _said(message, "precedence") == "auto_reply"
        or _said(message, "return-path") == "<>"
        or any(_said(message, name) for name in ("x-autoreply", "x-autorespond"))
        or message.get_content_type() == "multipart/report"
    )


def _said(message: Parsed, name: str) -> str:
    return "".join(raw_headers(message, name)[:1]).lower()
