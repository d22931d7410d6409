"""The official TRM's own page, typing one day's, and setting where it is fetched from."""

from collections.abc import Sequence
from typing import Any

import django_filters
from django import forms
from django.contrib import messages
from django.db.models import Exists, OuterRef, QuerySet
from django.shortcuts import redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from reports.settlement.models import OfficialRate
from reports.settlement.rate_files import check_rate
from reports.settlement.rates import fixings_warning, missing_fixings
from reports.settlement.review import questions_in, review
from setfx.core import clock
from setfx.core.display import in_this_language
from setfx.core.roles import EVERYONE, OPERATORS, SUPERVISORS
from setfx.core.search import by_date
from setfx.core.tables import Button
from setfx.core.words import Message
from setfx.imports import fetching
from setfx.imports.models import RateFetch, RateSource
from setfx.interventions.rates import load_rates
from setfx.web.actions import ActionPage
from setfx.web.filters import DateFilter
from setfx.web.forms import DateField, PriceField, ReasonForm
from setfx.web.views import ListPage


class RateFilter(django_filters.FilterSet):
    since = DateFilter("date", "gte", label=_("From"))
    until = DateFilter("date", "lte", label=_("To"))


def fetch_trouble() -> Message | None:
    if error := RateFetch.objects.values_list("error", flat=True).first():
        return Message(
            _("The official TRM could not be fetched. %(why)s"), why=in_this_language(error)
        )
    return None


class Rates(ListPage):
    roles = EVERYONE
    title = _("Official TRM")
    intro = _(
        "The rate formed on a day is in force from the next. An NDF fixes on the one in force on "
        "the day after its maturity."
    )
    empty = _("The operators have yet to load any.")
    columns = ("date", "rate", "before", "loaded_at")
    search_fields = (by_date("date"),)
    search_hint = _("Date")
    filterset = RateFilter

    def rows(self) -> QuerySet[OfficialRate]:
        later = OfficialRate.objects.filter(date=OuterRef("date"), pk__gt=OuterRef("pk"))
        return OfficialRate.objects.filter(~Exists(later))

    def buttons(self) -> Sequence[Button]:
        buttons = [Button(_("Beside our own"), reverse("report", args=["trm"]))]
        loading = [
            Button(SetSource.title, reverse("trm-source")),
            Button(TypeRate.title, reverse("trm-add")),
            Button(_("Load a file"), reverse("import", args=["trm"]), "primary"),
        ]
        return [*buttons, *loading] if self.user.has_role(*OPERATORS) else buttons

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        is_staff = self.user.has_role(*SUPERVISORS)
        found = [fixings_warning(clock.now()), fetch_trouble()] if is_staff else []
        return super().get_context_data(warnings=list(filter(None, found)), **kwargs)


class RateForm(ReasonForm):
    since = DateField(label=_("In force on"), help_text=_("The day after it was formed."))
    rate = PriceField(label=_("Official TRM"))


class TypeRate(ActionPage):
    roles = OPERATORS
    title = _("Type one day's TRM")
    intro = _("One that differs from a stored one, or is far from ours, needs a second operator.")
    form_class = RateForm
    success_url = reverse_lazy("trm")

    def get_initial(self) -> dict[str, Any]:
        return {"since": next(iter(missing_fixings(clock.now())), None)}

    def perform(self, **data: Any) -> object:
        rates = {data["since"]: data["rate"]}
        check_rate(data["since"], data["rate"])
        self.form.ask_again(questions_in(review(rates)))
        news, waiting = load_rates(rates=rates, actor=self.user, reason=data["reason"])
        if waiting:
            messages.warning(self.request, _("The other operators have been asked to approve it."))
            return redirect(waiting)
        return _("The rate is loaded.") if news else _("That rate was already loaded.")


class SourceForm(ReasonForm):
    url = forms.URLField(label=_("Address"), max_length=500, required=False, assume_scheme="https")


class SetSource(ActionPage):
    roles = OPERATORS
    title = _("Fetch it from an address")
    intro = _(
        "It is fetched now, and then every 15 minutes. It must give a file that could be loaded by "
        "hand, with no redirection. Leave it empty to stop."
    )
    form_class = SourceForm
    success_url = reverse_lazy("trm")

    def get_initial(self) -> dict[str, Any]:
        return {"url": RateSource.objects.values_list("url", flat=True).first()}

    def perform(self, **data: Any) -> object:
        fetching.set_source(actor=self.user, **data)
        return _("The change is saved.")
