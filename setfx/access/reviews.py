"""Access reviews: compliance opens one, managers keep or revoke, and compliance signs it off."""

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from setfx.access.models import Account, Decision, Review, SignOff
from setfx.access.selectors import access_seen_by
from setfx.audit import services as audit
from setfx.core import clock, locks
from setfx.core.refusals import Refusal
from setfx.core.roles import MANAGERS, Role
from setfx.core.validation import require_reason
from setfx.core.words import Message
from setfx.members.access import require_manager, require_role
from setfx.members.models import User
from setfx.members.services.users import change_user
from setfx.notices.services import clear, notify


@transaction.atomic
def open_review(*, actor: User) -> Review:
    require_role(actor, Role.COMPLIANCE)
    locks.hold(locks.Lock.ACCOUNTS)
    if unsigned := Review.objects.filter(sign_off=None).first():
        problem = _("Review %(review)s is still open. Sign it off first.")
        raise Refusal("review_open", problem, review=unsigned)
    review = Review.objects.create(at=clock.now(), opener=actor)
    terms = "roles", "last_login", "has_factor", "key_prefixes"
    accounts = Account.objects.bulk_create(
        Account(review=review, user=user, **{name: getattr(user, name) for name in terms})
        for user in access_seen_by(actor).order_by("member__code", "username")
    )
    audit.record("review.opened", actor=actor, subject=review, count=len(accounts))
    notify(
        User.objects.filter(is_active=True, roles__overlap=list(MANAGERS)),
        Message(gettext_noop("An access review is open. Keep or revoke each person's access.")),
        topic=f"review {review.pk}",
        url=review.get_absolute_url(),
    )
    return review


@transaction.atomic
def decide(*, account: Account, keep: bool, actor: User, reason: str = "") -> Decision:
    """Keep a person's access, or revoke it, which deactivates them and their keys at once."""
    user = account.user
    require_manager(actor, user.member)
    locks.hold(locks.Lock.ACCOUNTS)
    _require_unsigned(account.review)
    if user.username in {actor.username, *actor.holders}:
        raise Refusal("own_account", _("Somebody else has to review your own access."))
    if Decision.objects.filter(account=account).exists():
        raise Refusal("already_decided", _("This access has been reviewed already."))
    if not keep:
        require_reason(reason)
        if User.objects.get(pk=user.pk).is_active:
            change_user(user=user, is_active=False, actor=actor, reason=reason)
    kind = "review.kept" if keep else "review.revoked"
    audit.record(kind, actor=actor, subject=user, member=user.member, reason=reason)
    return Decision.objects.create(
        account=account, is_kept=keep, at=clock.now(), actor=actor, reason=reason
    )


@transaction.atomic
def sign_off(*, review: Review, actor: User, reason: str) -> SignOff:
    """Close a review. Whoever was not reviewed keeps their access, and is shown as that."""
    require_role(actor, Role.COMPLIANCE)
    require_reason(reason)
    locks.hold(locks.Lock.ACCOUNTS)
    _require_unsigned(review)
    audit.record("review.signed", actor=actor, subject=review, reason=reason)
    clear(f"review {review.pk}")
    return SignOff.objects.create(review=review, at=clock.now(), actor=actor, conclusion=reason)


def _require_unsigned(review: Review) -> None:
    if SignOff.objects.filter(review=review).exists():
        raise Refusal("review_signed", _("The review has been signed off, and can't change."))
