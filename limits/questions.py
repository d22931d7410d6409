"""What looks like a slip in a limit. A page asks before it goes on, and the API warns."""

from collections.abc import Mapping
from datetime import datetime
from statistics import median_low

from django.utils.translation import gettext_noop as _

from limits.selectors import coming_limits
from setfx.core.words import Message

Key = tuple[str, str, str]
"""A limit's grantor, which is empty for clearing; its counterparty; and its pool."""

_FAR = 10
"""How many times larger or smaller than the nearest known limit another must be."""
_LEAST, _MOST = 10_000, 5_000_000_000
"""The ordinary range, for where no limit is known."""
_MOST_ASKED = 20


def about_limits(new: Mapping[Key, int], now: datetime) -> list[Message]:
    """Question each amount that is far from the one that it replaces, or from its like."""
    coming, questions = coming_limits(now), []
    for key, amount in new.items():
        grantor, other, pool = key
        whose = {"pair": f"{grantor} → {other}" if grantor else other, "amount": amount}
        if not amount:
            continue
        if present := coming.get(key):
            text = _("%(pair)s: the limit is USD %(known)s, and would be USD %(amount)s.")
            known: int | None = present
        else:
            text = _("%(pair)s: USD %(amount)s is far from the usual limit, USD %(known)s.")
            alike = [v for (g, _o, p), v in coming.items() if (g, p) == (grantor, pool) and v]
            known = median_low(alike) if alike else None
        if known and max(known, amount) >= _FAR * min(known, amount):
            questions.append(Message(text, known=known, **whose))
        elif not known and not _LEAST <= amount <= _MOST:
            text = _("%(pair)s: USD %(amount)s is an unusual limit. It is in whole dollars.")
            questions.append(Message(text, **whose))
        if len(questions) == _MOST_ASKED:
            break
    return questions
