"""The kinds of event in the log, and the names of their details, in words."""

from django.utils.translation import gettext_lazy as _

KINDS = {
    "login": _("Logged in"),
    "login.failed": _("Login failed"),
    "logout": _("Logged out"),
    "member.created": _("Member admitted"),
    "member.changed": _("Member changed"),
    "member.suspended": _("Member suspended"),
    "member.reinstated": _("Member reinstated"),
    "user.created": _("User created"),
    "user.changed": _("User changed"),
    "user.password": _("Password changed"),
    "key.issued": _("API key issued"),
    "key.revoked": _("API key revoked"),
    "parameter.set": _("Parameter change scheduled"),
    "calendar.changed": _("Calendar changed"),
    "clock.moved": _("Demo clock moved"),
    "step.done": _("Step done"),
    "step.failed": _("Step failed"),
    "step.retried": _("Step retried"),
    "market.opened": _("Market opened"),
    "market.closed": _("Market closed"),
    "market.halted": _("Market halted"),
    "market.resumed": _("Market resumed"),
    "reference_price.set": _("Reference price set"),
    "command.set_aside": _("Command set aside"),
    "order.cancelled": _("Order cancelled by an operator"),
    "limit.set": _("Limit set"),
    "limit.filed": _("Limit change filed for the close"),
    "limit.applied": _("Waiting limit change took effect"),
    "limit.withdrawn": _("Waiting limit change withdrawn"),
    "limit.replaced": _("Waiting limit change replaced"),
    "limit.voided": _("Waiting limit change voided by a cut"),
    "limit.cut": _("Counterparty cut"),
    "trade.registered": _("Trade registered"),
    "trade.confirmed": _("Trade confirmed"),
    "trade.declined": _("Trade declined"),
    "subscriber.saved": _("Curve subscriber saved"),
    "correction.proposed": _("Curve correction proposed"),
    "correction.approved": _("Curve correction approved"),
    "correction.rejected": _("Curve correction rejected"),
    "curve.opened": _("Quote window opened"),
    "curve.submitted": _("Curve quotes submitted"),
    "curve.withdrawn": _("Curve quotes withdrawn"),
    "curve.cancelled": _("Curve quotes cancelled"),
    "curve.published": _("Curve published"),
    "curve.looked": _("Looked at who quoted"),
}

DETAILS = {
    "amount": _("Amount"),
    "before": _("Before"),
    "effective_at": _("In force from"),
    "error": _("Error"),
    "late": _("Late"),
    "page": _("Page"),
    "quotes": _("Quotes"),
    "roles": _("Roles"),
    "sha256": "SHA-256",
    "username": _("Username"),
    "value": _("Value"),
}


def kinds() -> list[tuple[str, object]]:
    """The field's choices. As a function, so that a new kind needs no migration."""
    return list(KINDS.items())
