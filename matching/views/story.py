"""The tables on a trade's page: what has happened to it, and what it came from and became."""

from collections import defaultdict
from collections.abc import Iterator
from operator import attrgetter, itemgetter

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from matching import providers
from matching.lifecycle.consents import open_request
from matching.lifecycle.terms import Difference, asked_for, differences
from matching.models import Consent, Termination, Trade, TradeEvent
from matching.selectors.business import trades_seen_by
from matching.selectors.fractions import descendants
from matching.views import columns
from setfx.core.tables import Column, Link, Table, resolve
from setfx.members.models import User

_ASKED = {
    Consent.Kind.CORRECT: _("The correction asked for"),
    Consent.Kind.MODIFY: _("The modification asked for"),
    Consent.Kind.TERMINATE: _("The termination asked for"),
}


def trade_tables(trade: Trade, viewer: User) -> list[Table]:
    tables = list(side_by_side(trade))
    if ended := Termination.objects.filter(trade=trade):
        tables.append(Table(termination_terms(), ended, title=_("Early termination")))
    tables += providers.payments(trade, viewer)
    return [*tables, story(trade, viewer), *family(trade, viewer)]


def termination_terms() -> list[Column]:
    owed = Column(_("Owed to the buyer (COP)"), attrgetter("owed_to_buyer"), numeric=True)
    due = Column(_("Paid on"), attrgetter("due_on"))
    return resolve(Termination, ["price", "amount", owed, due])


def _compared(rows: list[Difference], title: object) -> Table:
    told = {"term": _("Term"), "old": _("Before"), "new": _("After")}
    return Table([Column(label, attrgetter(n)) for n, label in told.items()], rows, title=title)


def requests_on(trade: Trade) -> list[Table]:
    """Show what each open request would change."""
    asked = ((open_request(trade, kind), title) for kind, title in _ASKED.items())
    return [_compared(asked_for(request), title) for request, title in asked if request]


def side_by_side(trade: Trade) -> Iterator[Table]:
    """Show old and new terms, of the change that made it, ended it or is asked for."""
    yield from requests_on(trade)
    if trade.replaces:
        yield _compared(differences(trade.replaces, trade), _("How it differs from the one before"))
    if trade.replaced_by:
        successor = Trade.objects.get(replaces=trade)
        yield _compared(differences(trade, successor), _("How the one in its place differs"))


def story(trade: Trade, viewer: User) -> Table:
    """List a trade's events and the requests on it, in order.

    Another member's people go unnamed.
    """

    def who(actor: User) -> object:
        return actor if viewer.member in {None, actor.member} else actor.member or _("Venue")

    events = [
        (e.at, e.name, who(e.actor), e.reason) for e in trade.events.select_related("actor__member")
    ]
    rows = []
    for step in (
        Consent.history.filter(trade=trade)
        .select_related("history_user__member")
        .order_by("history_id")
    ):
        what = f"{step.get_kind_display()}: {step.get_status_display()}"
        said = step.amounts or step.reason if step.status == Consent.Status.ASKED else ""
        if step.status == Consent.Status.ASKED and step.agreed_at:
            what, said = (
                _("%(kind)s: sent to the operators") % {"kind": step.get_kind_display()},
                "",
            )
        elif step.has_lapsed:
            what = f"{step.get_kind_display()}: {_('Lapsed')}"
        elif step.status == Consent.Status.DROPPED and step.history_user.member_id is None:
            said = step.history_change_reason.removeprefix("request.dropped")
        rows.append((step.history_date, what, who(step.history_user), said))
    # To the second, so that an agreement comes before the event that it causes.
    first = trade.events.filter(kind__in=["registered", "made"]).count()
    later = sorted(rows + events[first:], key=lambda row: row[0].replace(microsecond=0))
    in_order = events[:first] + later
    if trade.state == Trade.State.LAPSED:  # by the clock, so no event records it
        in_order.append((trade.day.ends_at, Trade.State.LAPSED.label, _("Venue"), ""))
    labels = [_("Time"), _("Event"), _("Who"), _("Note")]
    told = [Column(label, itemgetter(index)) for index, label in enumerate(labels)]
    return Table(told, in_order, title=_("History"))


def family(trade: Trade, viewer: User) -> list[Table]:
    """Show the deal as it was first made, and every trade that has come of it."""
    seen, children = trades_seen_by(viewer), defaultdict(list)
    first = seen.get(pk=trade.first_version.pk)
    for kin in seen.filter(pk__in=descendants([first.pk], with_corrections=True)).order_by("id"):
        children[kin.parent_id or kin.replaces_id].append(kin)
    tree, waiting = [], [(0, first)]
    while waiting:
        tree.append(row := waiting.pop())
        waiting += [(row[0] + 1, kin) for kin in reversed(children[row[1].pk])]
    if len(tree) == 1:
        return []
    endings = TradeEvent.objects.filter(trade__in=[kin for _depth, kin in tree], kind="annulled")
    fates = {end.trade_id: end.name for end in endings.select_related("trade")}

    def name(row: tuple[int, Trade]) -> Link:
        depth, kin = row
        url = (
            reverse("trade", args=[kin.code])
            if viewer.member
            else reverse("admin:matching_trade_change", args=[kin.pk])
        )
        return Link("\u2003" * (depth - 1) + "└\u00a0" * bool(depth) + kin.code, url)

    told = [
        Column(_("Code"), name),
        Column(_("Date"), lambda row: row[1].day_id),
        Column(_("Amount (USD)"), lambda row: row[1].amount, numeric=True),
        Column(_("Price"), lambda row: row[1].price, numeric=True),
        Column(_("Value date"), lambda row: row[1].value_date),
        Column(_("State"), lambda row: fates.get(row[1].pk) or columns.STATE.read(row[1])),
    ]
    return [Table(told, tree, title=_("Its family"))]
