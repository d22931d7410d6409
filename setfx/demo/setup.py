"""Founds a demo venue: its members, their limits and its past."""

from collections.abc import Callable
from datetime import date, time
from functools import partial
from random import Random
from typing import Any

from django.db import connection, transaction
from stdnum.co import nit

from curves.selectors.participation import last_month
from curves.services.challenges import challenge_tenor, uphold
from curves.services.subscribers import save_subscriber
from limits import services as limits
from limits.models import BILATERAL, Pool
from matching.services.prices import set_reference_price
from setfx.core import clock, locks
from setfx.core.connection import at_work
from setfx.core.models import Venue
from setfx.core.money import from_cents
from setfx.core.periods import moment
from setfx.core.roles import Role
from setfx.demo import (
    cast,
    circulars,
    earlier,
    episodes,
    forwards,
    history,
    letters,
    mishaps,
    robots,
    supervision,
)
from setfx.demo.travel import set_clock
from setfx.fx.business_days import ONE_DAY, Calendar
from setfx.identity.services import set_identity
from setfx.members.models import Member, Module, User
from setfx.members.services import members, users

START = time(10)
PLAYED_DAYS, TRADING_DAYS = 4, 3
"""The business days before today that the demo lives through, and how many of them have orders."""
_MILLION = 1_000_000


@transaction.atomic
@locks.in_any_order()
@at_work()
def found(*, robots: bool, tell: Callable[[str], object] = str, on: date | None = None) -> None:
    """Found the demo, all or nothing, so that a first start that is cut short starts over.

    `tell` is given a line at each stage. Its today is the last Spot day until `on`, or until now.
    """
    with connection.cursor() as cursor:
        # Days pass within this one transaction: judge each write by the clock as it is made.
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    calendar, now = Calendar({}), clock.now()
    today = calendar.roll(on or now.date(), -ONE_DAY)
    first = last_month(today).replace(day=1)
    dates = (first + ONE_DAY * n for n in range((today - first).days))
    business_days = [day for day in dates if calendar.opening(day).next_day]
    before, past = business_days[:-PLAYED_DAYS], business_days[-PLAYED_DAYS:]
    founded = moment(past[0] - ONE_DAY, time(18))
    tell("Founding the demo, which happens once: its members, limits and regulation.")
    Venue.objects.create(is_demo=True, clock_offset=founded - now, founded_at=founded)
    _admit_everyone()
    operator = _user(cast.OPERATOR.username)
    set_identity(actor=operator, reason="Alta", **cast.IDENTITY)
    letters.register_addresses()
    circulars.found()
    earlier.bring_in(before, operator)

    scenes = [*_incidents(past[-2]), *circulars.scenes(past, today)]
    scenes += episodes.scenes(calendar.roll(past[-1], -ONE_DAY))
    scenes += supervision.scenes(past[-2])
    scenes += mishaps.scenes(calendar.roll(past[-2], -ONE_DAY), past[-1])
    scenes += [*_curve_incidents(past[-3]), *forwards.scenes(past, today)]
    for number, day in enumerate(past, 1):
        tell(f"Playing its day {number} of {PLAYED_DAYS + 1}, {day}.")
        extras = [_opening_price(day), *(scene for scene in scenes if scene[0].date() == day)]
        history.play(day, trading=day in past[-TRADING_DAYS:], extras=extras)
    save_subscriber(name="Proveedor de precios", email="curvas@example.com", actor=operator)
    users.issue_key(user=_user("guad.backoffice"), name="Conciliación", actor=operator)
    circulars.rehearse_the_open_draft(past[-TRADING_DAYS], past[-1])
    _give_addresses()
    tell(f"Playing its day {PLAYED_DAYS + 1} of {PLAYED_DAYS + 1}, {today}, until {START:%H:%M}.")
    history.play(today, trading=robots, until=START, extras=[_opening_price(today)])
    set_clock(moment(today, START))


def switch_robots(*, on: bool) -> None:
    for robot in User.objects.filter(username__in=cast.ROBOT_NAMES, is_active=not on):
        reason = "setfx up" if on else "setfx up --no-robots"
        users.change_user(user=robot, is_active=on, actor=User.objects.system(), reason=reason)


def _user(username: str) -> User:
    return User.objects.get(username=username)


def _admit_everyone() -> None:
    system = User.objects.system()
    for login in (login for login in cast.LOGINS if not login.member):
        person: dict[str, Any] = {
            "username": login.username,
            "email": f"{login.username}@example.com",
        }
        users.create_user(roles=[login.role], member=None, actor=system, **person)
    operator = _user(cast.OPERATOR.username)
    for number, firm in enumerate(cast.FIRMS, start=999_000_001):
        member = members.create_member(
            code=firm.code,
            name=firm.name,
            nit=f"{number}{nit.calc_check_digit(str(number))}",
            kind=firm.kind,
            modules=[m for m in Module.values if firm.clears or m != Module.CLEARING],
            actor=operator,
        )
        people = {
            login.username: [login.role] for login in cast.LOGINS if login.member == firm.code
        }
        people[cast.robot_name(firm.code)] = [Role.TRADER, Role.RISK]
        for username, roles in people.items():
            users.create_user(username=username, roles=roles, member=member, actor=operator)
    _grant_limits(operator)


def _give_addresses() -> None:
    """Give people their addresses.

    It comes last, or the outbox would start with days of reminders.
    """
    system = User.objects.system()
    for login in (login for login in cast.LOGINS if login.member):
        email = f"{login.username}@example.com"
        users.change_user(user=_user(login.username), email=email, actor=system, reason="Alta")


def _grant_limits(operator: User) -> None:
    dice, everyone = Random("limits"), list(Member.objects.all())
    for member in everyone:
        if Module.CLEARING in member.modules:
            amount = 300 * _MILLION
            limits.set_limit(
                pool=Pool.CLEARING, grantor=None, counterparty=member, amount=amount, actor=operator
            )
        playable = member.code in cast.PLAYABLE
        risk = _user(f"{member.code.lower()}.risk" if playable else cast.robot_name(member.code))
        for other in (other for other in everyone if other != member):
            if playable and other.code in cast.PLAYABLE:
                millions = 100
            elif not (millions := dice.choices([0, 20, 50, 80, 120], [1, 3, 6, 6, 4])[0]):
                continue
            for pool in BILATERAL:
                amount = millions * _MILLION
                limits.set_limit(
                    pool=pool, grantor=member, counterparty=other, amount=amount, actor=risk
                )


def _opening_price(day: date) -> history.Scene:
    at = moment(day, time(7, 45))
    price, operator = from_cents(robots.fair_price(at)), _user(cast.OPERATOR.username)
    return at, partial(
        set_reference_price, price=price, actor=operator, reason="Precio de apertura"
    )


def _incidents(day: date) -> list[history.Scene]:
    """Give the scenes of a cut and its mending, so that compliance has something to trace."""
    risk, other = _user("ceib.risk"), Member.objects.get(code="ALIS")
    member = Member.objects.get(code="CEIB")
    cut = partial(
        limits.cut_counterparty,
        member=member,
        counterparty=other,
        actor=risk,
        reason="Liquidación de ayer pendiente",
    )
    restore = partial(
        limits.set_limit,
        grantor=member,
        counterparty=other,
        amount=20 * _MILLION,
        at_close=True,
        actor=risk,
        reason="Liquidación recibida; cupo reducido",
    )
    return [
        (moment(day, time(10, 40)), cut),
        *((moment(day, time(12, 5)), partial(restore, pool=pool)) for pool in BILATERAL),
    ]


def _curve_incidents(day: date) -> list[history.Scene]:
    """Give the scenes of a forged e-mail that is held, and of a challenge that is answered."""

    def challenge() -> None:
        grounds = "Vimos el 3M unos 40 centavos más arriba en el mercado externo."
        filed = challenge_tenor(on=day, tenor="3M", grounds=grounds, actor=_user("robl.trader"))
        answer = "Revisamos los insumos de ese plazo, y la cifra es la que da la metodología."
        uphold(challenge=filed, answer=answer, actor=_user(cast.OPERATOR.username))

    return [
        (moment(day, time(12, 19)), partial(letters.send, "forged")),
        (moment(day, time(14, 10)), challenge),
    ]
