"""The operators' view of the window, and entering what members send by other channels."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves import forms
from curves.files import SOURCES
from curves.mailbox.health import mailbox_trouble, own_mailbox
from curves.mailbox.views.letters import DropForm, held_table
from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.models import Publication
from curves.selectors.evidence import gather
from curves.selectors.outliers import Forward, forwards_for_the_curve
from curves.selectors.participation import Record, records
from curves.selectors.published import is_far
from curves.selectors.submissions import standing_submissions
from curves.services import submissions as services
from curves.views.participation import ELIGIBLE
from curves.views.quoting import as_it_stands, window_context
from curves.views.wording import FATES
from matching.models import Trade
from matching.views.columns import PARTIES, STAFF_CODE
from setfx.audit.services import record_look
from setfx.core import clock
from setfx.core.periods import to_the_second
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.core.tables import Badge, Button, Column, Link, Table, resolve
from setfx.schedule.days import current_day
from setfx.schedule.models import Day
from setfx.web.actions import ActionPage
from setfx.web.views import Page


class Board(Page):
    roles = SUPERVISORS
    template_name = "curves/board.html"
    live_template = "curves/board_live.html"
    title = _("Window board")
    intro = _("Who quoted is confidential. Each look at it is logged.")

    def buttons(self) -> Sequence[Button]:
        relays = [
            Button(RelayQuotes.title, reverse("admin:curves_submission_add"), "primary"),
            Button(RelayWithdrawal.title, reverse("admin:curves_submission_withdraw")),
        ]
        return relays if self.user.has_role(*OPERATORS) else []

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record_look(self.request)
        context = window_context()
        day = current_day(context["now"])
        if window := context["window"]:
            publication = Publication.objects.filter(day=day).first()
            inputs = (
                publication.inputs if publication else gather(day, min(clock.now(), window.end))
            )
            letters = held_table(day, self.user)
            context["tables"] = [
                *([letters] if letters.rows else []),
                *_doubts(day, context["now"]),
                _tenors(inputs, publication),
                _members(day),
            ]
        context["mailbox"], context["has_mailbox"] = mailbox_trouble(), bool(own_mailbox())
        context["drop_form"] = self.user.has_role(*OPERATORS) and DropForm()
        return super().get_context_data(**context)


def _doubts(day: Day, now: datetime) -> list[Table]:
    def warning(forward: Forward) -> Badge | None:
        if not forward.is_counted:
            return FATES["outside_band"]
        is_doubtful = is_far(forward.trade.points or Decimal(0), forward.last, day)
        return Badge(_("It counts, and is far from the last curve"), "bad") if is_doubtful else None

    columns = [
        *(
            c.within("trade")
            for c in resolve(Trade, [STAFF_CODE, "tenor", *PARTIES, "amount", "points"])
        ),
        Column(_("Last curve"), attrgetter("last"), numeric=True),
        Column(_("Warning"), warning),
    ]
    doubtful = list(filter(warning, forwards_for_the_curve(day, now)))
    title = _("Forwards to check before the final curve")
    return [Table(columns, doubtful, title=title)] if doubtful else []


def _members(day: Day) -> Table:
    standing = {submission.member: submission for submission in standing_submissions(day.date)}

    def receipt(record: Record) -> object:
        if (sent := standing.get(record.member)) is None:
            return Badge(_("Suspended") if record.member.is_suspended else _("Nothing yet"), "warn")
        url = reverse("admin:curves_submission_change", args=[sent.pk])
        return Link(f"{to_the_second(sent.received_at)} · {sent.get_channel_display()}", url)

    def count(record: Record) -> int | None:
        return len(standing[record.member].quotes.all()) if record.member in standing else None

    everyone = records(day)
    columns = [
        Column(_("Member"), lambda record: record.member.title),
        ELIGIBLE,
        Column(_("Received"), receipt),
        Column(_("Quotes"), count, numeric=True),
    ]
    title = _("Submitted: %(sent)s of %(all)s") % {"sent": len(standing), "all": len(everyone)}
    return Table(columns, everyone, _("Members with the forward module appear here."), title)


def _tenors(inputs: Evidence, publication: Publication | None) -> Table:
    outcome = publication.result if publication else compute(inputs)
    points = publication.points if publication else outcome.preliminary
    fates = zip(inputs.quotes, outcome.reasons["preliminary"].quotes, strict=True)
    usable = [
        quote for quote, fate in fates if fate not in {"ineligible", "excluded", "out_of_range"}
    ]

    stage = publication.stage if publication else "preliminary"
    judged = zip(inputs.trades, outcome.reasons[stage].trades, strict=True)
    standing = [trade for trade, fate in judged if fate in {"used", "below_total"}]

    def quoted(tenor: str, side: str) -> list[Any]:
        return [quote.points for quote in usable if (quote.tenor, quote.side) == (tenor, side)]

    def name(tenor: str) -> object:
        if publication is None:
            return tenor
        page = "admin:curves_publication_explain"
        return Link(tenor, reverse(page, args=[publication.pk], query={"tenor": tenor}))

    figures = {
        _("Bids"): lambda tenor: len(quoted(tenor, "bid")),
        _("Best bid"): lambda tenor: max(quoted(tenor, "bid"), default=None),
        _("Best offer"): lambda tenor: min(quoted(tenor, "ask"), default=None),
        _("Offers"): lambda tenor: len(quoted(tenor, "ask")),
        _("Trades"): lambda tenor: sum(trade.tenor == tenor for trade in standing),
        _("Crosses"): lambda tenor: sum(cross.tenor == tenor for cross in outcome.crosses),
        _("Points"): lambda tenor: points[tenor].points,
    }
    columns = [
        Column(_("Tenor"), name),
        *(Column(label, read, numeric=True) for label, read in figures.items()),
        Column(_("Source"), lambda tenor: SOURCES[points[tenor].source]),
    ]
    title = _("As published") if publication else _("If the window closed now")
    return Table(columns, inputs.rules.tenors, title=title)


class RelayQuotes(ActionPage):
    roles = OPERATORS
    template_name = "curves/relay.html"
    live_template = "curves/countdown.html"
    title = _("Enter a member's quotes")
    intro = _("For quotes that reached you by e-mail, Bloomberg or voice, inside the window.")
    form_class = forms.RelayedQuotesForm

    def perform(self, **data: Any) -> object:
        source, relay = self.form.source(), self.form.relay()
        return redirect(
            "quote-draft", services.prepare_draft(source=source, via=relay, actor=self.user).pk
        )

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**window_context(), **kwargs)


class RelayWithdrawal(ActionPage):
    roles = OPERATORS
    title = submit = _("Enter a withdrawal")
    form_class = forms.RelayForm
    success_url = reverse_lazy("board")

    def perform(self, **data: Any) -> object:
        sent = services.withdraw_quotes(via=self.form.relay(), actor=self.user)
        return as_it_stands(sent, _("The withdrawal is entered."))
