from collections.abc import Iterator
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse, reverse_lazy
from django.utils.translation import gettext_lazy as _

from curves.method.amending import Edit, Edits, Part, with_booked
from curves.method.compute import compute
from curves.method.evidence import Evidence
from curves.method.evidence import Quote as EvidenceQuote
from curves.models import Challenge, Correction, CorrectionOffer, Overdue, Quote
from curves.selectors.mends import edits_for_mends, final_curve
from curves.services import corrections
from curves.services.challenges import questions_about_answer
from curves.services.offers import decline_offer
from curves.views.challenges import answer_field
from curves.views.explanation import OfOneTenor
from setfx.audit.services import record_look
from setfx.core.display import show
from setfx.core.documents import validate
from setfx.core.refusals import BadInput
from setfx.core.roles import OPERATORS
from setfx.core.tables import Badge, Column, Table, resolve
from setfx.core.words import Message
from setfx.members.forms import MemberField
from setfx.web.actions import ActionPage, Caveat
from setfx.web.forms import AmountField, PriceField, ReasonForm, TimeField

_PARTS: tuple[Part, ...] = ("trades", "booked_crosses", "quotes")


def _describe(part: Part, item: Any) -> str:
    if part == "quotes":
        what = f"{item.member} · {Quote.Side(item.side).label}"
    else:
        what = item.code if part == "trades" else f"{item.buyer} ↔ {item.seller}"
    return f"{item.tenor} · {what} · USD {show(item.amount)}"


def comparison(correction: Correction) -> list[Table]:
    """Give what a correction does to the input, and so to the curve."""
    base, after = correction.base, corrections.corrected_inputs(correction)
    before, edits = with_booked(base.inputs, base.result.crosses), validate(Edits, correction.edits)

    def stands(item: Any) -> object:
        if item.excluded:
            return Badge(_("Left out"), "bad")
        if less := getattr(item, "less", None):
            text = _("%(points)s, less USD %(amount)s")
            return Message(text, points=item.points, amount=less)
        return item.points

    changed = [
        (_describe(e.part, old), stands(old), stands(getattr(after, e.part)[e.index]))
        for e in edits.changes
        for old in getattr(before, e.part)[e.index : e.index + 1]
    ]
    changed += [(_describe("quotes", quote), None, quote.points) for quote in edits.missing_quotes]
    changed += [(_describe("trades", trade), None, trade.points) for trade in edits.missing_trades]
    if after.spot != base.spot:
        changed.append((str(_("Spot leg")), base.spot, after.spot))
    curve = getattr(compute(after), base.stage)
    moved = [(t, old.points, curve[t].points) for t, old in base.points.items() if old != curve[t]]
    outrights = [
        (f"{tenor} · {_('Outright')}", base.spot and base.spot + old.points, after.spot + new)
        for tenor, old in base.points.items()
        if after.spot and after.spot != base.spot and old.points is not None
        if (new := curve[tenor].points) is not None
    ]

    def columns(first: object) -> list[Column]:
        return [
            Column(first, lambda row: row[0]),
            Column(_("Before"), lambda row: row[1], numeric=True),
            Column(_("After"), lambda row: row[2], numeric=True),
        ]

    return [
        Table(columns(_("Input")), changed, title=_("What changes in the input")),
        Table(
            columns(_("Tenor")),
            [*moved, *outrights],
            _("No published figure moves."),
            _("What changes in the curve"),
        ),
    ]


class CorrectionForm(ReasonForm):
    member = MemberField(label=_("Member"), required=False)
    side = forms.ChoiceField(label=_("Side"), choices=Quote.Side.choices, required=False)
    points = PriceField(label=_("Points"), required=False)
    amount = AmountField(label=_("Amount (USD)"), required=False)
    at = TimeField(label=_("Time of receipt"), required=False)
    spot = PriceField(
        label=_("Spot leg"),
        required=False,
        help_text=_("It moves every tenor's outright and devaluation, and no points."),
    )

    def __init__(self, *args: Any, inputs: Evidence, tenor: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._tenor, self.fields["spot"].initial = tenor, inputs.spot
        self._items = {
            (part, index): item
            for part in _PARTS
            for index, item in enumerate(getattr(inputs, part))
            if item.tenor == tenor
        }
        for (part, index), item in self._items.items():
            label = _describe(part, item)
            points = self.fields[f"{part}_{index}"] = PriceField(label=label, initial=item.points)
            points.widget.attrs["aria-label"] = label
            self.fields[f"{part}_{index}_out"] = forms.BooleanField(
                label=_("Leave out"), required=False, initial=item.excluded
            )

    def inputs(self) -> Iterator[tuple[forms.BoundField, forms.BoundField]]:
        return ((self[f"{p}_{i}"], self[f"{p}_{i}_out"]) for p, i in self._items)

    def missing_quote(self) -> list[forms.BoundField]:
        return [self[name] for name in ("member", "side", "points", "amount", "at")]

    def edits(self) -> Edits:
        data, changes = self.cleaned_data, []
        for (part, index), item in self._items.items():
            points, out = data[f"{part}_{index}"], data[f"{part}_{index}_out"]
            if (points, out) != (item.points, bool(item.excluded)):
                changes.append(Edit(part=part, index=index, points=points, excluded=out))
        spot = None if data["spot"] == self.fields["spot"].initial else data["spot"]
        given = {name: data[name] for name in ("member", "points", "amount", "at")}
        if all(value is None for value in given.values()):
            return Edits(changes=tuple(changes), spot=spot)
        if None in given.values() or not data["side"]:
            raise BadInput("bad_correction", _("To add a quote, fill in all of its fields."))
        given |= {"member": data["member"].code, "tenor": self._tenor, "side": data["side"]}
        return Edits(changes=tuple(changes), missing_quotes=(EvidenceQuote(**given),), spot=spot)


class Propose(OfOneTenor, ActionPage):
    roles = OPERATORS
    template_name = "curves/correction.html"
    title = _("Propose a correction")
    intro = _(
        "Correct the input, and the method gives the new figure. A second operator has to approve "
        "it. Trades already booked don't change, and your reason is not made public."
    )

    def get_form(self, form_class: Any = None) -> CorrectionForm:
        inputs = with_booked(self.subject.inputs, self.subject.result.crosses)
        inputs = inputs.model_copy(update={"spot": self.subject.spot})
        form = CorrectionForm(inputs=inputs, tenor=self.tenor, **self.get_form_kwargs())
        if self.challenge:
            form.fields["answer"] = answer_field()
        return form

    @cached_property
    def challenge(self) -> Challenge | None:
        number = self.request.GET.get("challenge", "")
        return get_object_or_404(Challenge, pk=number[:18]) if number.isdecimal() else None

    def perform(self, **data: Any) -> object:
        edits, answer = self.form.edits(), data.get("answer", "")
        about_it = questions_about_answer(self.challenge, answer) if self.challenge else []
        self.form.ask_again([*corrections.questions_about(self.subject, edits), *about_it])
        correction = corrections.propose(
            base=self.subject,
            edits=edits,
            actor=self.user,
            reason=data["reason"],
            challenge=self.challenge,
            answer=answer,
            names_nobody=True,
        )
        messages.success(self.request, _("The other operators have been asked to approve it."))
        return redirect("admin:curves_correction_change", correction.pk)


class _Decision(ActionPage):
    minds_changes = False  # only its state can change, and the service then says how
    roles = OPERATORS

    @cached_property
    def subject(self) -> Correction:
        return get_object_or_404(Correction, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("admin:curves_correction_change", args=[self.subject.pk])


class Approve(_Decision):
    title = submit = _("Approve and publish")
    intro = _("The corrected curve goes out at once as a new version. The old one stays on record.")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        record_look(self.request, self.subject)
        terms = {"record": self.subject, "columns": resolve(Correction, ["proposed_by", "reason"])}
        return super().get_context_data(before_the_form=comparison(self.subject), **terms, **kwargs)

    def perform(self, **data: Any) -> object:
        edits = validate(Edits, self.subject.edits)
        self.form.ask_again(corrections.questions_about(self.subject.base, edits))
        corrections.approve(correction=self.subject, actor=self.user)
        return _("The corrected curve is published.")


class Reject(_Decision):
    title = submit = _("Reject")
    form_class = ReasonForm
    danger = True

    def perform(self, **data: Any) -> object:
        if corrections.reject(correction=self.subject, actor=self.user, **data).has_lapsed:
            return Caveat(_("Curve correction lapsed"))
        return _("The correction is rejected.")


def offered_comparison(offer: CorrectionOffer) -> list[Table]:
    base = final_curve(offer.day_id)
    if base is None or (edits := edits_for_mends(base)) is None:
        return []
    return comparison(Correction(base=base, edits=edits.model_dump(mode="json")))


class _OnOffer(ActionPage):
    roles = OPERATORS
    form_class = ReasonForm

    @cached_property
    def subject(self) -> CorrectionOffer:
        return get_object_or_404(CorrectionOffer, pk=self.kwargs["pk"])

    def get_success_url(self) -> str:
        return reverse("admin:curves_correctionoffer_change", args=[self.subject.pk])


class ProposeOffered(_OnOffer):
    title = submit = _("Propose this correction")
    intro = _("A second operator has to approve it. Your reason is not made public.")

    def perform(self, **data: Any) -> object:
        correction = corrections.propose_offered(offer=self.subject, actor=self.user, **data)
        messages.success(self.request, _("The other operators have been asked to approve it."))
        return redirect("admin:curves_correction_change", correction.pk)


class ProposeOverdue(ActionPage):
    roles = OPERATORS
    title = submit = ProposeOffered.title
    intro = ProposeOffered.intro
    form_class = ReasonForm
    success_url = reverse_lazy("admin:curves_overdue_changelist")

    def perform(self, **data: Any) -> object:
        overdue = get_object_or_404(Overdue, pk=self.kwargs["pk"])
        correction = corrections.propose_overdue(overdue=overdue, actor=self.user, **data)
        messages.success(self.request, _("The other operators have been asked to approve it."))
        return redirect("admin:curves_correction_change", correction.pk)


class DeclineOffered(_OnOffer):
    title = submit = _("Leave the curve as it is")
    danger = True

    def perform(self, **data: Any) -> object:
        decline_offer(offer=self.subject, actor=self.user, **data)
        return _("The curve stays as it was published.")
