"""Who has access, and the reviews of it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import Any

import django_filters
from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from setfx.access import reviews, selectors
from setfx.access.models import Account, Review
from setfx.audit.models import Event
from setfx.audit.selectors import with_changes
from setfx.audit.views import ABOUT, BEFORE_AND_AFTER, WHO
from setfx.core.roles import COMPLIANCE, MANAGERS, Role
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.members.models import User
from setfx.members.selectors import by_member, users_managed_by
from setfx.web.actions import ActionPage, BulkPage
from setfx.web.forms import ReasonForm
from setfx.web.views import ListPage, Page

_FACTOR = Column(
    _("Second factor"), lambda row: Badge(row.has_factor, "good" if row.has_factor else "warn")
)
_LAST_LOGIN = Column(_("Last login"), attrgetter("last_login"), field="last_login")
_KEYS = Column(_("API keys"), attrgetter("key_prefixes"))
_USER = Column(
    _("Username"), lambda u: Link(u.username, reverse("user-access", args=[u.pk])), field="username"
)
ACCESS_COLUMNS = resolve(User, [_USER, "name", "member", "roles", _LAST_LOGIN, _FACTOR, _KEYS])
"""For users that were read `with_access`."""


class AccessFilter(django_filters.FilterSet):
    has_factor = django_filters.BooleanFilter(label=_("Second factor"))
    role = django_filters.ChoiceFilter(
        label=_("Role"),
        choices=Role.choices,
        method=lambda rows, _name, role: rows.filter(roles__contains=[role]),
    )


def without_a_factor() -> str:
    return reverse("access", query={"has_factor": "false"})


class WhoHasAccess(ListPage):
    roles = selectors.READERS
    title = _("Who has access")
    intro = _("Each active person's roles, last login, second factor and keys, as they are now.")
    columns = ACCESS_COLUMNS
    search_fields = ("username", "name", by_member("member"))
    filterset = AccessFilter

    def rows(self) -> QuerySet[User]:
        return selectors.access_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        return [Button(_("Who has no second factor"), without_a_factor())]


def _of_its(part: str, name: str) -> Callable[[Any], object]:
    """Read from a decision or a sign-off, which may not exist yet."""
    return lambda row: getattr(getattr(row, part, None), name, None)


def _state(review: Any) -> Badge:
    if not review.is_signed:
        return Badge(_("Under way"), "warn")
    return Badge(_("Signed off and sealed") if review.seal else _("Signed off"), "good")


REVIEW_COLUMNS = resolve(
    Review,
    [
        Column(_("Review"), lambda review: Link(str(review), review.get_absolute_url())),
        Column(_("State"), _state),
        "at",
        Column(_("People"), attrgetter("people"), numeric=True),
        Column(_("Kept"), attrgetter("kept"), numeric=True),
        Column(_("Revoked"), attrgetter("revoked"), numeric=True),
        Column(_("Signed off"), _of_its("sign_off", "at")),
    ],
)
_SIGNATURE = [
    Column(_("Signed by"), _of_its("sign_off", "actor")),
    Column(_("Seal"), lambda review: review.seal and str(review.seal)),
]
_CONCLUSION = Column(_("Conclusion"), _of_its("sign_off", "conclusion"))


class Reviews(ListPage):
    roles = selectors.READERS
    title = _("Access reviews")
    intro = _(
        "Compliance opens a review. Whoever manages each person keeps or revokes their access, "
        "and compliance signs it off."
    )
    empty = _("There has been no review yet.")
    columns = REVIEW_COLUMNS
    search_fields = ("opener__username",)

    def rows(self) -> QuerySet[Review]:
        return selectors.reviews_seen_by(self.user)

    def buttons(self) -> Sequence[Button]:
        opening = Button(Open.title, reverse("access-review-open"), "primary")
        return [opening] if self.user.has_role(*Open.roles) else []


class Open(ActionPage):
    roles = COMPLIANCE
    title = submit = _("Open an access review")
    intro = _("It lists everyone's access as it is now, and asks their managers to review it.")
    success_url = reverse_lazy("access-reviews")

    def perform(self, **data: Any) -> object:
        return redirect(reviews.open_review(actor=self.user))


def _decision(account: Account) -> Badge:
    if not hasattr(account, "decision"):
        return Badge(_("Not reviewed"), "warn")
    is_kept = account.decision.is_kept
    return Badge(_("Access kept"), "good") if is_kept else Badge(_("Access revoked"), "bad")


def _changed_since(account: Account) -> object:
    """Warn whoever is about to decide, if it is no longer what the review holds."""
    user = account.user
    if hasattr(account, "decision") or account.review.is_signed:
        return None
    if not user.is_active:
        return _("Inactive")
    return [Role(role).label for role in user.roles] if user.roles != account.roles else None


_ACCOUNT_COLUMNS = resolve(
    Account,
    [
        "user",
        Column(_("Member"), attrgetter("user.member")),
        *("roles", _LAST_LOGIN, _FACTOR, _KEYS),
        Column(_("Changed since"), _changed_since),
        Column(_("State"), _decision),
        Column(_("Decided by"), _of_its("decision", "actor")),
    ],
)


class _OfOneReview(Page):
    @cached_property
    def subject(self) -> Review:
        return get_object_or_404(selectors.reviews_seen_by(self.user), pk=self.kwargs["pk"])

    def rows(self) -> QuerySet[Account]:
        return selectors.accounts_seen_by(self.user, self.subject)

    def get_success_url(self) -> str:
        return self.subject.get_absolute_url()

    def changes(self) -> list[Table]:
        """Show what came while it was open, which its list of people doesn't hold."""
        told = list(with_changes(selectors.changes_during(self.user, self.subject)))
        columns = [c.within("event") for c in resolve(Event, ["at", "kind", WHO, ABOUT])]
        title = _("Changed while the review was open, and not covered by it")
        return [Table([*columns, BEFORE_AND_AFTER], told, title=title)] if told else []


class AccountFilter(django_filters.FilterSet):
    has_factor = django_filters.BooleanFilter(label=_("Second factor"))
    is_left = django_filters.BooleanFilter("decision", "isnull", label=_("Not reviewed"))


class OneReview(_OfOneReview, ListPage):
    roles = selectors.READERS
    title = _("Access review")
    columns = _ACCOUNT_COLUMNS
    search_fields = ("user__username", "user__name", by_member("user__member"))
    filterset = AccountFilter
    bulk_page = "access-review-keep"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        # Compliance's conclusion may speak of any member.
        self.terms = [*REVIEW_COLUMNS, *_SIGNATURE, *[_CONCLUSION] * self.user.is_staff]
        self.more_columns = [
            Column(_("Decided"), _of_its("decision", "at")),
            Column(_("Reason"), _of_its("decision", "reason")),
            *(c.within("review") for c in (*REVIEW_COLUMNS[:1], *self.terms[6:])),
        ]
        self.bulk_page = "" if self.subject.is_signed else self.bulk_page
        self._managed = set(users_managed_by(self.user).values_list("pk", flat=True))
        return super().get(request)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record = {"subject": self.subject, "record": self.subject, "columns": self.terms[1:]}
        return super().get_context_data(**record | kwargs)

    def more_tables(self) -> list[Table]:
        return self.changes()

    def buttons(self) -> Sequence[Button]:
        if self.subject.is_signed or not self.user.has_role(*SignOff.roles):
            return []
        return [Button(SignOff.title, reverse("access-review-sign", kwargs=self.kwargs), "primary")]

    def key_of(self, row: Account) -> int | None:
        is_ours = row.user_id in self._managed - {self.user.pk}
        return row.pk if is_ours and not hasattr(row, "decision") else None

    def row_buttons(self, row: Account) -> Sequence[Button]:
        url = reverse("access-review-revoke", kwargs=self.kwargs, query={"chosen": row.pk})
        return [Button(_("Revoke"), url, "danger")] if self.bulk and self.key_of(row) else []


class Keep(_OfOneReview, BulkPage):
    roles = MANAGERS
    title = submit = _("Keep the chosen people's access")
    done = _("People whose access was kept: %(count)s.")
    columns = _ACCOUNT_COLUMNS[:-2]

    def act_on(self, row: Account, **data: Any) -> object:
        return reviews.decide(account=row, keep=True, actor=self.user)


class Revoke(_OfOneReview, BulkPage):
    roles = MANAGERS
    title = submit = _("Revoke this access")
    intro = _("Deactivating a user ends their sessions and revokes their keys, at once.")
    done = _("People whose access was revoked: %(count)s.")
    columns = Keep.columns
    form_class = ReasonForm
    danger = True

    def act_on(self, row: Account, **data: Any) -> object:
        return reviews.decide(account=row, keep=False, actor=self.user, **data)


class SignOff(_OfOneReview, ActionPage):
    roles = COMPLIANCE
    title = submit = _("Sign off")
    intro = _("Your reason is its conclusion. After this, the review can't change.")
    form_class = ReasonForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(before_the_form=self.changes(), **kwargs)

    def perform(self, **data: Any) -> object:
        left = _("People not reviewed yet: %(count)s. They will keep their access.")
        since = _("Changes to access since it was opened, which it doesn't cover: %(count)s.")
        counts = {
            left: self.rows().filter(decision=None).count(),
            since: selectors.changes_during(self.user, self.subject).count(),
        }
        self.form.ask_again([text % {"count": count} for text, count in counts.items() if count])
        reviews.sign_off(review=self.subject, actor=self.user, **data)
        return _("Access review signed off")
