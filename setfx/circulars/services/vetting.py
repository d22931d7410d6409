"""What stands between a draft and its publication. Each check yields its refusals."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Max, Min
from django.utils.translation import gettext as _

from setfx.circulars import providers, selectors
from setfx.circulars.law import Law, published
from setfx.circulars.models import Circular
from setfx.circulars.registry import CHECKS, PARAMETERS
from setfx.circulars.regulation import ADD, REPEAL
from setfx.core.refusals import BadInput, Refusal

Refusals = Iterator[Refusal]
_Origin = Circular.Origin


def require(refusals: Iterable[Refusal]) -> None:
    for refusal in refusals:
        raise refusal


def obstacles(circular: Circular, on: date) -> Refusals:
    """Give all that would keep it from being published on a date."""
    law = Law()
    yield from heading(circular, on)
    yield from _changed_since_drafted(circular, law)
    yield from articles(circular, law, circular.articles)
    yield from parameters(circular, law)
    if circular.comments_until and on <= circular.comments_until:
        problem = _("Members can comment until %(date)s, so it has to wait for the day after.")
        yield Refusal("open_for_comments", problem, date=circular.comments_until)
    if selectors.changes_limits(circular) and not selectors.bulletin_of(circular):
        problem = _("A change to how limits work needs a normative bulletin with it. Draft one.")
        yield Refusal("bulletin_required", problem)


def bulletin_obstacles(circular: Circular, on: date) -> Refusals:
    """Give what in its bulletin would keep an approved circular from being published."""
    bulletin = selectors.bulletin_of(circular)
    if not bulletin or circular.stage != Circular.Stage.APPROVED:
        return
    if bulletin.stage != Circular.Stage.APPROVED:
        yield Refusal("bulletin_required", _("Its bulletin has not been approved yet."))
    for refusal in obstacles(bulletin, on):
        problem = _("Its bulletin can't go ahead. %(why)s")
        yield Refusal(refusal.code, problem, why=refusal.message)


def heading(circular: Circular, on: date) -> Refusals:
    """Check a circular's kind, its dates and its place among the others."""
    yield from _kind(circular)
    if circular.is_imported:
        yield from _imported(circular, on)
    issued = circular.published_on or on
    if circular.effective_on < issued:
        problem = _("It can't come into force before it is published, on %(date)s.")
        yield BadInput("before_publication", problem, field="effective_on", date=issued)
    elif circular.parameters and circular.effective_on == issued:
        problem = _(
            "A day runs on one set of parameters. One that is published on %(date)s "
            "can change them from the day after."
        )
        yield BadInput("too_soon", problem, field="effective_on", date=issued)
    if (main := circular.accompanies) and main.effective_on != circular.effective_on:
        problem = _("A bulletin comes into force with its circular, on %(date)s.")
        yield BadInput("not_with_circular", problem, field="effective_on", date=main.effective_on)
    if (old := circular.replaces) and not (
        old.is_published and old.effective_on <= circular.effective_on
    ):
        problem = _("It can only replace one that is published, and in force no later than itself.")
        yield BadInput("bad_replacement", problem, field="replaces")
    if circular.origin == _Origin.FOUNDING and selectors.own_circulars().exists():
        problem = _("Only a venue's first circular can be its founding one.")
        yield Refusal("already_founded", problem)
    if refusal := providers.too_little_notice(circular, issued):
        yield refusal
    if circular.origin == _Origin.FOUNDING and providers.has_traded():
        problem = _("Members have already traded here, so this takes an ordinary circular.")
        yield Refusal("already_founded", problem)


def articles(circular: Circular, law: Law, numbers: Iterable[str]) -> Refusals:
    """Check a circular's changes of articles.

    Each history must still make sense, with what is already published for later days.
    """
    histories = law.including(circular).versions
    for number in numbers:
        exists = False
        for version in histories[number]:
            if exists == (version.change.action == ADD):
                if version.circular is not circular:
                    problem = _(
                        "This doesn't fit what %(other)s does to article %(n)s on %(date)s."
                    )
                elif exists:
                    problem = _("Article %(n)s already exists on %(date)s. Amend it instead.")
                else:
                    problem = _("There is no article %(n)s on %(date)s to amend or repeal.")
                other = version.circular
                yield BadInput(
                    "bad_article", problem, n=number, other=other, date=other.effective_on
                )
                break
            exists = version.change.action != REPEAL


def parameters(circular: Circular, law: Law) -> Refusals:
    """Check a circular's parameters.

    The values must fit together on its own day, and on each later day that changes any.

    A circular and its bulletin go out as one, so the values of both count.
    """
    if not circular.parameters:
        return
    together = [circular.accompanies, circular, selectors.bulletin_of(circular)]
    law = law.including(*filter(None, together))
    days = {c.effective_on for c in law.circulars if c.effective_on >= circular.effective_on}
    for day in sorted(days):
        values = law.values_on(day)
        try:
            for check in CHECKS:
                check(values)
        except BadInput as clash:
            problem = _("On %(date)s the values would not fit together. %(why)s")
            yield BadInput(clash.code, problem, date=day, why=clash.message)
            return


def next_number(kind: str) -> int:
    return (published().filter(kind=kind).aggregate(last=Max("number"))["last"] or 0) + 1


def _kind(circular: Circular) -> Refusals:
    if circular.accompanies and circular.kind != Circular.Kind.NORMATIVE:
        yield BadInput(
            "wrong_kind", _("Only a normative bulletin goes with a circular."), field="kind"
        )
    if circular.kind == Circular.Kind.CIRCULAR:
        return
    if circular.pk and (bulletin := selectors.bulletin_of(circular)):
        problem = _("Only a circular has a bulletin with it. Discard %(bulletin)s first.")
        yield BadInput("wrong_kind", problem, field="kind", bulletin=bulletin)
    beyond = [name for name in circular.parameters if not PARAMETERS[name].by_bulletin]
    if (
        beyond
        or circular.articles
        or circular.changes_limits
        or circular.origin == _Origin.FOUNDING
    ):
        problem = _(
            "That takes a circular. A bulletin can only set the parameters of fixed-price calls "
            "and Regional Spot."
        )
        yield BadInput("needs_a_circular", problem, field="kind")


def _imported(circular: Circular, today: date) -> Refusals:
    """Check an imported circular.

    It comes from before the venue's own, so it can't rewrite or interrupt them.
    """
    own = selectors.own_circulars()
    until = own.aggregate(first=Min("published_on"))["first"] or today
    if circular.published_on is None or circular.published_on > until:
        problem = _("Give its real date of publication, which can't be after %(date)s.")
        yield BadInput("not_past", problem, field="published_on", date=until)
    first = own.filter(kind=circular.kind).aggregate(first=Min("number"))["first"]
    if (
        not circular.number
        or published().filter(kind=circular.kind, number=circular.number).exists()
    ):
        yield BadInput(
            "number_taken", _("Give a number that its series doesn't have."), field="number"
        )
    elif first and circular.number > first:
        problem = _("This venue has numbered the series from %(first)s on. Give a lower number.")
        yield BadInput("number_taken", problem, field="number", first=first)
    if circular.parameters:
        problem = _("An imported circular sets no parameter. Use the founding circular for that.")
        yield BadInput("imported_parameters", problem)


def _changed_since_drafted(circular: Circular, law: Law) -> Refusals:
    for key in (*circular.articles, *circular.parameters):
        if unseen := [c for c in law.changers_of(key) if c.pk not in circular.seen[key]]:
            problem = _(
                "%(key)s was changed by %(others)s after this was drafted. "
                "Review that change in the draft, and save it again."
            )
            yield Refusal("changed_since_drafted", problem, key=key, others=unseen)
