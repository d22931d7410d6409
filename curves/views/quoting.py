"""From a desk's file to a receipt: read it, show what was understood, and confirm."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.contrib import messages
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves import forms, parameters
from curves.models import Channel, Draft, Quote, Submission
from curves.quote_files.reader import TEMPLATE_HEADER
from curves.selectors import submissions as selectors
from curves.selectors.participation import records
from curves.services import submissions as services
from curves.views.wording import FATES
from matching.models import Trade
from matching.selectors.business import trades_seen_by
from matching.views.columns import own_trade
from setfx.core import clock
from setfx.core.display import on_page
from setfx.core.roles import DESK, Role
from setfx.core.tables import Badge, Button, Column, Columns, Link, Table, resolve
from setfx.core.words import Message
from setfx.fx.tenors import TENORS
from setfx.members.access import own_member
from setfx.schedule.days import current_day
from setfx.web import downloads
from setfx.web.actions import ActionPage, Caveat
from setfx.web.views import ListPage, Page

QUOTE_COLUMNS = resolve(Quote, ["tenor", "side", "points", "amount"])
RECEIPT_COLUMNS: Columns = (
    "received_at",
    "member",
    "kind",
    "channel",
    "actor",
    "original",
    Column("SHA-256", lambda submission: submission.sha256),
)


def window_context() -> dict[str, Any]:
    """Give the context of `curves/countdown.html`."""
    now = clock.now()
    day = current_day(now)
    window = parameters.window(day)
    return {
        "now": now,
        "window": window,
        "is_open": window and now in window,
        "grace_ends": parameters.preliminary_at(day),
    }


def quotes_table(submission: Submission, title: object = "") -> Table:
    fates = selectors.fates_of(submission)
    outcome = Column(
        _("Outcome"), lambda quote: FATES.get(fates.get((quote.tenor, quote.side), ""))
    )
    columns = [*QUOTE_COLUMNS, *([outcome] if fates else [])]
    return Table(columns, submission.quotes.all(), _("It holds no quotes."), title)


class Quotes(ActionPage):
    minds_changes = False
    roles = (Role.TRADER,)
    template_name = "curves/quotes.html"
    live_template = "curves/countdown.html"
    shows_quotes = True
    title = _("Curve quotes")
    form_class = forms.QuotesForm

    @cached_property
    def standing(self) -> Submission | None:
        return selectors.standing_submission(clock.today(), own_member(self.user))

    @cached_property
    def draft(self) -> Draft | None:
        """Give today's latest draft, unless it or something newer has been sent."""
        draft = selectors.drafts_seen_by(self.user).filter(day=clock.today()).first()
        sent = selectors.submissions_seen_by(self.user)
        return (
            draft if draft and not sent.filter(entered_at__gt=draft.entered_at).exists() else None
        )

    def buttons(self) -> Sequence[Button]:
        return [
            Button(_("Template (%(kind)s)") % {"kind": label}, reverse("quote-template", args=[k]))
            for k, label in downloads.kinds().items()
        ]

    def get_initial(self) -> dict[str, Any]:
        if self.draft:
            return forms.grid_values(self.draft.entries)
        return forms.grid_values(self.standing.quotes.all() if self.standing else [])

    def perform(self, **data: Any) -> object:
        source = self.form.source()
        draft = services.prepare_draft(source=source, via=Channel.PORTAL, actor=self.user)
        return redirect("quote-draft", draft.pk)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.is_refresh:
            return window_context()
        (record,) = records(current_day(clock.now()), own_member(self.user))
        table = self.standing and quotes_table(self.standing, _("Our standing quotes"))
        return super().get_context_data(
            table=table, participation=record, **window_context(), **kwargs
        )


class ReviewDraft(ActionPage):
    roles = (Role.TRADER, Role.OPERATOR)
    template_name = "curves/draft.html"
    live_template = "curves/countdown.html"
    shows_quotes = True
    title = _("Check before sending")

    @cached_property
    def subject(self) -> Draft:
        return get_object_or_404(selectors.drafts_seen_by(self.user), pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("quotes" if self.user.member else "admin:curves_submission_add")

    def perform(self, **data: Any) -> object:
        if self.subject.received_at:
            self.form.ask_again(list(filter(None, [self._lost()])))
        submission = services.confirm_draft(draft=self.subject, actor=self.user)
        if later := selectors.later_one(submission):
            messages.warning(self.request, on_page(later))
        return redirect(
            "receipt" if self.user.member else "admin:curves_submission_change", submission.pk
        )

    def _lost(self) -> Message | None:
        draft = self.subject
        return selectors.what_is_lost(draft.member, draft.received_at or clock.now(), draft.entries)

    def _can_confirm(self) -> bool:
        """Say whether its time has yet to end. One that is made early waits for the window."""
        draft, window = self.subject, parameters.window(self.subject.day)
        ends = parameters.preliminary_at(draft.day) if draft.received_at else window and window.end
        return bool(ends and clock.now() < ends)

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.is_refresh:
            return window_context() | {"can_confirm": self._can_confirm(), "is_draft": True}
        reviews = selectors.review(self.subject.entries, self.subject.day)
        columns = [
            *(column.within("quote") for column in QUOTE_COLUMNS),
            Column(_("Last curve"), lambda review: review.last, numeric=True),
            Column(_("Warning"), lambda review: review.warning and Badge(review.warning, "bad")),
        ]
        if any(review.remark for review in reviews):
            columns.append(Column(_("As read"), lambda review: review.remark))
        quoted = {review.quote.tenor for review in reviews}
        return super().get_context_data(
            table=Table(columns, reviews, title=_("What we understood")),
            warnings=sum(bool(review.warning) for review in reviews),
            firmness=selectors.firmness_warning(self.subject),
            crosses_at_once=self.subject.day.value(parameters.CROSSING) == "on_receipt",
            can_confirm=self._can_confirm(),
            lost=self._lost(),
            is_old=self.subject.day_id != clock.today(),
            unquoted=[tenor for tenor in TENORS if tenor not in quoted],
            **window_context(),
            **kwargs,
        )


def standing_badge(submission: Submission) -> Badge | None:
    return _badge(submission, not selectors.later_one(submission))


def _badge(submission: Submission, is_last: bool) -> Badge | None:
    if submission.kind != Submission.Kind.QUOTES:
        return None
    return Badge(_("Standing"), "good") if is_last else Badge(_("Replaced or withdrawn"), "warn")


def as_it_stands(submission: Submission, if_it_does: object) -> object:
    """Say what became of something that was just entered."""
    later = selectors.later_one(submission)
    return Caveat(on_page(later)) if later else if_it_does


class Receipt(Page):
    roles = DESK
    template_name = "web/record.html"
    shows_quotes = True
    title = _("Receipt")
    intro = _("What the venue received, and when. The hash is that of the file as you sent it.")

    def buttons(self) -> Sequence[Button]:
        return [Button(Sent.title, reverse("submissions"))]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        receipt = get_object_or_404(selectors.submissions_seen_by(self.user), pk=self.kwargs["pk"])
        notes = [selectors.firmness_warning(receipt), *selectors.corrections_to(receipt)]
        return super().get_context_data(
            record=receipt,
            columns=resolve(Submission, [*RECEIPT_COLUMNS, Column(_("State"), standing_badge)]),
            notes=[on_page(note) for note in notes if note],
            tables=[quotes_table(receipt), *self._crosses(receipt)],
        )

    def _crosses(self, receipt: Submission) -> list[Table]:
        made = trades_seen_by(self.user).filter(code__in=selectors.crosses_of(receipt))
        told = resolve(Trade, own_trade(receipt.member, brief=True))
        return [Table(told, made, title=_("It crossed on arrival"))] if made else []


class Sent(ListPage):
    roles = DESK
    shows_quotes = True
    title = _("Our submissions")
    intro = _("Open one for its receipt and, once the curve is out, what became of each quote.")
    empty = _("Each submission and withdrawal appears here.")
    columns = (
        Column(_("Received"), lambda s: Link(s.received_at, reverse("receipt", args=[s.pk]))),
        *RECEIPT_COLUMNS[2:-1],
        Column(_("State"), lambda sent: _badge(sent, sent.is_last)),
    )
    search_fields = ("day__date", "original__name", "original__sha256", "actor__username")
    filter_fields = ("kind", "channel")

    def rows(self) -> QuerySet[Submission]:
        own = Submission.objects.filter(day=OuterRef("day"), member=OuterRef("member"))
        last = own.order_by("-received_at", "-id").values("pk")[:1]
        return selectors.submissions_seen_by(self.user).annotate(is_last=Q(pk=Subquery(last)))


class WithdrawQuotes(ActionPage):
    roles = (Role.TRADER,)
    title = submit = _("Withdraw the quotes")
    intro = _("Unless you send new ones before the window ends, you miss today's window.")
    success_url = reverse_lazy("quotes")
    danger = True

    def facts(self) -> dict[object, object]:
        standing = selectors.standing_submission(clock.today(), own_member(self.user))
        return {_("Our standing quotes"): standing and standing.received_at}

    def perform(self, **data: Any) -> object:
        sent = services.withdraw_quotes(via=Channel.PORTAL, actor=self.user)
        return as_it_stands(sent, _("The quotes are withdrawn."))


class QuoteTemplate(Page):
    roles = None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        rows = [TEMPLATE_HEADER, *((tenor, None, None, None, None) for tenor in TENORS)]
        return downloads.spreadsheet("cotizaciones", kwargs["kind"], rows)
