"""Things that went wrong in the demo's past, and how people mended them."""

from datetime import date, datetime, time

from matching.lifecycle.mending import correct_trade
from matching.lifecycle.terms import Changes
from matching.models import Trade
from matching.services.deals import Deal
from matching.services.registration import confirm_trade, register_trade
from setfx.core import clock
from setfx.core.money import from_cents
from setfx.core.periods import moment
from setfx.demo import cast, robots
from setfx.demo.history import Scene
from setfx.interventions import services as interventions
from setfx.interventions.models import Intervention
from setfx.members.models import User
from setfx.schedule.services import halt_market, resume_market

_REFERENCE, _PARTIES, _SLIP = "slipped", ("NOGA", "CEDR"), 200


def scenes(slipped_on: date, mended_on: date) -> list[Scene]:
    """Give the scenes of a bad day and its mending.

    One day has an outage and a deal registered 200 pesos off. A later one corrects that deal.
    """

    def at(text: str, on: date = slipped_on) -> datetime:
        return moment(on, time.fromisoformat(text))

    return [
        (at("09:20"), _register_a_slip),
        (at("11:10"), _halt),
        (at("11:35"), _resume_and_extend),
        (at("13:25"), lambda: None),  # for the steps that the extension moves
        (at("08:20", mended_on), _ask_for_the_correction),
        (at("08:26", mended_on), _approve),
    ]


def _user(username: str) -> User:
    return User.objects.get(username=username)


def _register_a_slip() -> None:
    buyer, seller = (_user(cast.robot_name(code)) for code in _PARTIES)
    price = from_cents(robots.fair_price(clock.now())) + _SLIP
    deal = Deal("spot", "buy", 2_000_000, price, _PARTIES[1], reference=_REFERENCE)
    confirm_trade(trade=register_trade(deal=deal, actor=buyer)[0], actor=seller)


def _halt() -> None:
    reason, text = "Falla del enlace principal", "Esperamos reabrir a las 11:35."
    halt_market(market="spot", actor=_user(cast.OPERATOR.username), reason=reason, text=text)


def _resume_and_extend() -> None:
    operator = _user(cast.OPERATOR.username)
    resume_market(market="spot", actor=operator, reason="Enlace restablecido")
    draft = interventions.extension_of(what="spot", until=time(13, 25))
    interventions.propose(draft=draft, actor=operator, reason="Reponer el tiempo de la suspensión")
    _approve()


def _ask_for_the_correction() -> None:
    trade = Trade.objects.get(reference=_REFERENCE)
    changes, reason = Changes(price=trade.price - _SLIP), "Error de digitación en el precio"
    for code in _PARTIES:
        correct_trade(
            trade=trade, changes=changes, actor=_user(cast.robot_name(code)), reason=reason
        )


def _approve() -> None:
    waiting = Intervention.objects.get(status=Intervention.Status.PROPOSED)
    interventions.approve(intervention=waiting, actor=_user(cast.SECOND_OPERATOR.username))
