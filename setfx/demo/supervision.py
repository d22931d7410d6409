"""Compliance's own work in the demo's past: an access review, and a case that no alert began."""

from datetime import date, time

from reports.surveillance.services import add_note, open_case
from setfx.access import reviews
from setfx.core.periods import moment
from setfx.core.roles import Role
from setfx.demo import cast
from setfx.demo.history import Scene
from setfx.members.models import Member, User
from setfx.notices.services import people


def scenes(on: date) -> list[Scene]:
    return [(moment(on, time(9, 5)), _review_access), (moment(on, time(9, 6)), _open_a_case)]


def _review_access() -> None:
    compliance, administrator = (people(None, role)[0] for role in (Role.COMPLIANCE, Role.ADMIN))
    operator = User.objects.get(username=cast.OPERATOR.username)
    review = reviews.open_review(actor=compliance)
    for account in review.accounts.select_related("user__member").exclude(user=administrator):
        manager = operator if account.user.member else administrator
        reviews.decide(account=account, keep=True, actor=manager)
    conclusion = "Sin novedades. Falta un segundo administrador que revise al primero."
    reviews.sign_off(review=review, actor=compliance, reason=conclusion)


def _open_a_case() -> None:
    compliance = people(None, Role.COMPLIANCE)[0]
    case = open_case(
        title="Requerimiento de información sobre ROBL",
        members=[Member.objects.get(code="ROBL")],
        actor=compliance,
        reason="El supervisor pide su actividad del último mes",
    )
    add_note(on=case, text="Se responde con el expediente del afiliado.", actor=compliance)
