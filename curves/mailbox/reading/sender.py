"""Who sent a message, and when. Only the headers of the venue's own server can be trusted."""

import re
from datetime import UTC, datetime
from email import policy
from email.errors import InvalidHeaderDefect
from email.message import Message as Parsed
from email.utils import parsedate_to_datetime

UNNAMED = "unnamed"
"""The name to give for a server, such as Microsoft 365's, that puts none in its results."""

_TOKEN = re.compile(r'\\.|"(?:\\.|[^"\\])*"|.', re.DOTALL)
_IN_COMMENT = re.compile(r"\\.|.", re.DOTALL)  # where a quotation mark is an ordinary character
_DOMAINS = {"dmarc": ("header.from",), "dkim": ("header.d", "header.i"), "spf": ("smtp.mailfrom",)}
_BULK = {"bulk", "junk", "list", "auto_reply"}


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
        parsed = policy.default.header_factory("from", written[0])
        (address,) = parsed.addresses
    except Exception:  # the library's parser raises many kinds on a malformed address
        return ""
    is_sound = not any(isinstance(d, InvalidHeaderDefect) for d in parsed.defects)
    is_plain = re.fullmatch(r"[!-~]{1,64}@[A-Za-z0-9.-]{1,189}", address.addr_spec)
    return address.addr_spec.lower() if is_sound and is_plain else ""


def is_vouched_for(message: Parsed, server: str) -> bool:
    """Say whether the venue's server passed this message for the domain in its `From`.

    That server adds its results above any that came with the message, so only the top one is read.
    """
    domain, written = (
        sender_of(message).rpartition("@")[2],
        raw_headers(message, "authentication-results"),
    )
    if not (server and domain and written):
        return False
    first, *others = clauses = _clauses(written[0])
    name = UNNAMED if not first or "=" in first[0] else first[0]
    if name != server.lower():
        return False
    results = [_result(words) for words in (clauses if name == UNNAMED else others) if words]
    if any(result.get("dmarc") == "fail" for result in results):
        return False
    return any(
        next(iter(result)) == method
        and result[method] == "pass"
        and _is_aligned(next((result[key] for key in keys if key in result), ""), domain)
        for result in filter(None, results)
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
    """Say whether a program sent it, so that an answer could start a loop."""

    def said(name: str) -> str:
        return "".join(raw_headers(message, name)[:1]).lower()

    return bool(
        said("auto-submitted") not in {"", "no"}
        or said("precedence") in _BULK
        or said("return-path") == "<>"
        or any(map(said, ("x-autoreply", "x-autorespond", "list-id")))
        or message.get_content_type() == "multipart/report"
    )
