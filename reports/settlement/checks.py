"""For `setfx verify`: each modification and termination is what its parties agreed."""

from django.utils.translation import gettext_noop as _

from matching.lifecycle.modifying import CAUSES
from matching.lifecycle.terms import as_stored, remainder
from matching.models import Consent, Termination, Trade, TradeEvent
from reports.integrity.services import FURTHER_CHECKS
from setfx.audit.checks import Faults
from setfx.core.words import Message

_TERMS = [
    f.attname for f in Trade._meta.fields if f.name not in {"id", "code", "day", "executed_at"}
]


def changes_of_terms() -> Faults:
    kinds = {cause: kind for kind, cause in CAUSES.items()}
    ended = TradeEvent.objects.filter(kind="annulled", cause__in=list(kinds)).exclude(cause="")
    left = {t.replaces_id: t for t in Trade.objects.filter(origin=Trade.Origin.REMAINDER)}
    terminations = {each.trade_id: each for each in Termination.objects.all()}
    agreed = Consent.objects.filter(kind__in=list(CAUSES), status=Consent.Status.AGREED)
    asked = {(request.trade_id, request.kind): request.terms for request in agreed}
    faulty = []
    for event in ended.select_related("trade__buyer", "trade__seller").iterator():
        trade, kind = event.trade, kinds[event.cause]
        new, end = left.pop(trade.pk, None), terminations.pop(trade.pk, None)
        done = _terms_done(trade, new, end)
        is_agreed = trade.client_name or asked.get((trade.pk, kind)) == done
        is_whole = done and bool(end) == (kind == Consent.Kind.TERMINATE)
        if not (is_agreed and is_whole and _terms(remainder(trade, kind, done)) == _terms(new)):
            faulty.append(trade.code)
    faulty += Trade.objects.filter(pk__in=[*left, *terminations]).values_list("code", flat=True)
    for code in faulty:
        yield Message(_("Trade %(code)s was not modified or terminated as was agreed."), code=code)


def _terms_done(trade: Trade, new: Trade | None, end: Termination | None) -> dict[str, object]:
    if end:
        return as_stored(price=end.price, amount=end.amount)
    changed = (n for n in ("value_date", "price") if new and getattr(new, n) != getattr(trade, n))
    return as_stored(**{name: getattr(new, name) for name in changed})


def _terms(trade: Trade | None) -> list[object] | None:
    return [getattr(trade, name) for name in _TERMS] if trade else None


FURTHER_CHECKS.append(changes_of_terms)
