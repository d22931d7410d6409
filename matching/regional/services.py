"""Setting up partners, asking for quotes, and taking their answers."""

import secrets
from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar
from uuid import UUID

from django.db import transaction
from django.utils.translation import gettext as _
from pydantic import ConfigDict, Field

from matching.regional import parameters, signing
from matching.regional.models import DECIMALS, Partner, PartnerUser, QuoteRequest, SeenNonce
from setfx.audit import services as audit
from setfx.core import clock, outbound
from setfx.core.documents import Document, decode, parse_json, validate
from setfx.core.refusals import BadInput, Refusal, nothing_here
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input
from setfx.members.access import require_access, require_role
from setfx.members.models import Module, User
from setfx.schedule.days import current_day

Setting = TypeVar("Setting", Partner, PartnerUser)


class Unsigned(Refusal):
    status = 401


@transaction.atomic
def save(
    *, record: Setting, actor: User, version: int | None = None, reason: str = "", **details: Any
) -> Setting:
    """Add a partner or one of its users, given a blank one; or change one."""
    require_role(actor, Role.OPERATOR)
    if record.pk:
        record = type(record).objects.select_for_update(no_key=True).get(pk=record.pk)
        record.require_version(version)
    for field, value in details.items():
        setattr(record, field, value)
    if isinstance(record, Partner):
        record.secret = record.secret or secrets.token_hex(32)
    with as_bad_input():
        record.full_clean()
    if isinstance(record, Partner):
        outbound.require_private(record.url)
    audit.save("partner.saved", record, actor=actor, reason=reason)
    return record


@transaction.atomic
def replace_secret(*, partner: Partner, actor: User, reason: str) -> Partner:
    require_role(actor, Role.OPERATOR)
    partner.secret = secrets.token_hex(32)
    partner.save(update_fields=["secret"])
    audit.record("partner.secret", actor=actor, subject=partner, reason=reason)
    return partner


@transaction.atomic
def ask_quote(*, to: PartnerUser, amount: int, actor: User) -> QuoteRequest:
    """Store a request for a regional quote. The tick has it sent."""
    member, now = require_access(actor, Module.REGIONAL), clock.now()
    day = current_day(now)
    least, most = day.value(parameters.AMOUNT)
    if not least <= amount <= most:
        problem = _("It must be between %(least)s and %(most)s.")
        raise BadInput(
            "bad_amount",
            problem,
            field="amount",
            parameter=parameters.AMOUNT.name,
            least=least,
            most=most,
        )
    if not (to.is_active and to.partner.is_active):
        raise Refusal("inactive_user", _("This user is inactive."), field="to")
    lapses_at = now + timedelta(seconds=day.value(parameters.SECONDS))
    request = QuoteRequest.objects.create(
        member=member, user=actor, to=to, amount=amount, asked_at=now, lapses_at=lapses_at
    )
    audit.record("regional.asked", actor=actor, subject=request, amount=amount)
    return request


class Answer(Document):
    model_config = ConfigDict(extra="forbid")

    id: UUID
    bid: Decimal | None = Field(None, gt=0, lt=10**7)
    offer: Decimal | None = Field(None, gt=0, lt=10**7)
    refused: bool = False


def take_answer(*, headers: Mapping[str, str], body: bytes) -> QuoteRequest:
    """Store a partner's answer.

    The same answer again, freshly signed, is no error: that is how a partner retries.
    """
    partner = _sender(headers, body)
    answer = validate(Answer, parse_json(decode(body)))
    rates = [rate for rate in (answer.bid, answer.offer) if rate is not None]
    places = DECIMALS[partner.currency]
    if (
        bool(rates) == answer.refused
        or any(round(rate, places) != rate for rate in rates)
        or rates != sorted(set(rates))
    ):
        problem = _("Refuse, or give a bid, an offer or both, the bid lower. Decimals: %(places)s.")
        raise BadInput("bad_answer", problem, places=places)
    now = clock.received()
    with transaction.atomic():
        asked = QuoteRequest.objects.select_for_update(of=["self"]).filter(to__partner=partner)
        if (request := asked.filter(uuid=answer.id).first()) is None:
            raise nothing_here()
        if request.answered_at:
            if (request.bid, request.offer) != (answer.bid, answer.offer):
                raise Refusal("already_answered", _("The request has already been answered."))
            return request
        if now >= request.lapses_at:
            raise Refusal("lapsed", _("The request has lapsed."), parameter=parameters.SECONDS.name)
        request.status = QuoteRequest.Status.QUOTED if rates else QuoteRequest.Status.REFUSED
        request.bid, request.offer, request.answered_at, request.error = (
            answer.bid,
            answer.offer,
            now,
            "",
        )
        request.save()
        audit.record(
            "regional.answered", actor=User.objects.system(), subject=request, member=request.member
        )
    return request


def _sender(headers: Mapping[str, str], body: bytes) -> Partner:
    code = headers.get(signing.PARTNER, "")
    partner = (
        Partner.objects.filter(code=code, is_active=True).first() if code.isprintable() else None
    )
    now = clock.real_seconds()
    if partner is None or not signing.is_genuine("answer", partner.secret, headers, body, now):
        raise Unsigned(
            "bad_signature", _("The signature is wrong, or its time is more than a minute off.")
        )
    if not SeenNonce.objects.get_or_create(partner=partner, nonce=headers[signing.NONCE])[1]:
        raise Unsigned("replayed", _("This message was already received. Sign it again to retry."))
    return partner
