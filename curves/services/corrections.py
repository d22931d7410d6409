"""One operator proposes a correction. Only another can approve it, which publishes it."""

from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from curves.method.amending import Edits, amend
from curves.method.evidence import Evidence
from curves.models import Correction, Publication
from curves.services.publishing import publish
from setfx.audit import services as audit
from setfx.core import locks
from setfx.core.documents import validate
from setfx.core.refusals import BadInput, Refusal
from setfx.core.roles import Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.members.selectors import member_by_code
from setfx.notices.services import notify, people


def corrected_inputs(correction: Correction) -> Evidence:
    base = correction.base
    return amend(base.inputs, base.result.crosses, validate(Edits, correction.edits))


@transaction.atomic
def propose(*, base: Publication, edits: Edits, actor: User, reason: str) -> Correction:
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    _require_latest(base)
    for quote in edits.missing_quotes:
        if quote.member != member_by_code(quote.member, BadInput).code:
            raise BadInput("unknown_member", _("A code is four letters, such as CEIB."))
    written = edits.model_dump(mode="json", exclude_none=True)
    correction = Correction(base=base, edits=written, reason=reason, proposed_by=actor)
    corrected_inputs(correction)
    audit.save("correction.proposed", correction, actor=actor, reason=reason)
    notify(
        people(None, Role.OPERATOR).exclude(pk=actor.pk),
        Message(
            gettext_noop("A correction of the %(date)s curve needs approval."), date=base.day_id
        ),
        topic=f"correction {correction.pk}",
        url=reverse("admin:curves_correction_change", args=[correction.pk]),
    )
    return correction


@transaction.atomic
def approve(*, correction: Correction, actor: User) -> Correction:
    correction = _undecided(correction, actor)
    if correction.proposed_by == actor:
        raise Refusal("own_correction", _("A second operator has to approve your correction."))
    base = correction.base
    _require_latest(base)
    inputs = corrected_inputs(correction)
    correction.result = publish(base.day, base.stage, inputs, base.spot, actor, corrects=base)
    correction.status, correction.decided_by = Correction.Status.APPROVED, actor
    audit.save("correction.approved", correction, actor=actor, reason=correction.reason)
    return correction


@transaction.atomic
def reject(*, correction: Correction, actor: User, reason: str) -> Correction:
    """Its own author can, too."""
    correction = _undecided(correction, actor)
    require_reason(reason)
    correction.status, correction.decided_by = Correction.Status.REJECTED, actor
    audit.save("correction.rejected", correction, actor=actor, reason=reason)
    return correction


def _undecided(correction: Correction, actor: User) -> Correction:
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.CREDIT)  # which every publication takes
    correction = Correction.objects.get(pk=correction.pk)
    if correction.status != Correction.Status.PROPOSED:
        raise Refusal("already_decided", _("This correction has already been decided."))
    return correction


def _require_latest(base: Publication) -> None:
    if Publication.objects.filter(day=base.day_id, version__gt=base.version).exists():
        problem = _("A newer version has been published. Propose the correction on that one.")
        raise Refusal("superseded", problem)
