"""A risk user's caps on orders, and the kill switch."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from matching.models import OrderGuard
from matching.selectors.guards import guards_of, trader_named
from matching.services import guards
from setfx.core.roles import DESK, Role
from setfx.core.tables import Badge, Button, Column, Table, resolve
from setfx.members.access import own_member
from setfx.members.models import User
from setfx.web.actions import ActionPage, Caveat
from setfx.web.forms import AmountField, Form, PriceField, ReasonField
from setfx.web.views import ComputedListPage

SWITCH = Column(
    _("Kill switch"),
    lambda guard: (
        Badge(_("On: orders are refused"), "bad") if guard.stopped_at else Badge(_("Off"))
    ),
)
WHOM = Column(_("Applies to"), lambda guard: guard.trader or _("The whole member"))
COLUMNS = resolve(OrderGuard, [WHOM, SWITCH, "max_amount", "max_distance"])


def _address(page: str, guard: OrderGuard) -> str:
    return reverse(page, query={"trader": guard.trader.username} if guard.trader else None)


def _switch(guard: OrderGuard) -> Button:
    if guard.stopped_at:
        return Button(Lift.title, _address("guard-lift", guard), "primary")
    return Button(Stop.title, _address("guard-stop", guard), "danger")


def _buttons(guard: OrderGuard) -> list[Button]:
    return [Button(SetCaps.title, _address("guard-caps", guard)), _switch(guard)]


def member_switch(user: User) -> list[Button]:
    """Give a risk user the whole member's switch, to have at hand."""
    return [_switch(guards_of(own_member(user))[0])] if user.has_role(Role.RISK) else []


def guards_table(user: User) -> Table:
    return Table(COLUMNS, guards_of(own_member(user)), title=Guards.title, buttons=_buttons)


class Guards(ComputedListPage):
    roles = DESK
    title = _("Caps and kill switches")
    intro = _("Your risk users set them. A trader is bound by the member's and by their own.")
    columns = COLUMNS
    live_template = "web/table.html"

    def items(self) -> list[OrderGuard]:
        return guards_of(own_member(self.user))

    def row_buttons(self, row: OrderGuard) -> Sequence[Button]:
        return _buttons(row) if self.user.has_role(Role.RISK) else []


class WhyForm(Form):
    reason = ReasonField(required=False)


class _OnGuard(ActionPage):
    roles = (Role.RISK,)
    form_class: type[Form] = WhyForm
    success_url = reverse_lazy("home")

    @cached_property
    def subject(self) -> OrderGuard:
        member = own_member(self.user)
        whose = {"member": member, "trader": trader_named(self.request.GET.get("trader"), member)}
        return OrderGuard.objects.filter(**whose).first() or OrderGuard(**whose)


class CapsForm(WhyForm):
    max_amount = AmountField(label=_("Largest order (USD)"), required=False)
    max_distance = PriceField(
        label=_("Greatest distance from the reference price (percent)"), required=False
    )


class SetCaps(_OnGuard):
    title = _("Set caps")
    intro = _("An order beyond either is refused, by any route. Leave a box empty for no cap.")
    form_class = CapsForm

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.subject, name) for name in ("max_amount", "max_distance")}

    def perform(self, **data: Any) -> object:
        guards.set_caps(actor=self.user, trader=self.subject.trader, **data)
        return _("The change is saved.")


class Stop(_OnGuard):
    minds_changes = False
    title = submit = _("Stop all orders")
    intro = _(
        "The kill switch cancels resting orders, and refuses new ones until you lift it. "
        "It doesn't touch curve quotes or registrations."
    )
    danger = True

    def perform(self, **data: Any) -> object:
        guards.stop_orders(actor=self.user, trader=self.subject.trader, **data)
        return _("The kill switch is on. None of those orders can trade.")


class Lift(_OnGuard):
    title = submit = _("Lift the kill switch")
    intro = _("New orders are taken again. Those that were cancelled don't come back.")

    @property
    def minds_changes(self) -> bool:  # type: ignore[override]
        return bool(self.subject.stopped_at)  # once it is lifted, there is nothing to ask again

    def perform(self, **data: Any) -> object:
        if not self.subject.stopped_at:
            return Caveat(_("The kill switch was not on."))
        guards.lift_stop(actor=self.user, trader=self.subject.trader, **data)
        return _("Kill switch lifted")
