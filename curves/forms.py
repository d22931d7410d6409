"""The three ways to give quotes: a file, pasted cells, or the grid."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from curves.method.evidence import SIDES
from curves.method.submission import Entry
from curves.models import RELAYED, Quote
from curves.quote_files.reader import TEMPLATE_HEADER
from curves.services.submissions import Relay, Source, Upload
from setfx.core.refusals import BadInput
from setfx.fx.tenors import TENORS
from setfx.members.forms import MemberField
from setfx.web.forms import AmountField, Form, LineField, PriceField, TimeField


def upload_of(file: Any) -> Upload:
    return Upload(file.name, file.read())


def grid_values(quotes: Iterable[Entry | Quote]) -> dict[str, object]:
    return {
        f"{quote.tenor}_{quote.side}_{part}": getattr(quote, part)
        for quote in quotes
        for part in ("points", "amount")
    }


class QuotesForm(Form):
    """All three are on the page. The button that was pressed says which one counts."""

    way = forms.ChoiceField(choices=[(way, way) for way in ("file", "paste", "grid")])
    file = forms.FileField(label=_("Quote file"), required=False)
    pasted = forms.CharField(
        label=_("Cells with their header row, or lines such as 1M 18.60/19.20 x 10MM"),
        required=False,
        strip=False,
        widget=forms.Textarea(
            {"rows": 4, "placeholder": "\t".join(TEMPLATE_HEADER), "wrap": "off"}
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._cells = [f"{t}_{side}_{part}" for t in TENORS for side in SIDES for part in _PARTS]
        for name in self._cells:
            tenor, side, part = name.split("_")
            kind, label = _PARTS[part]
            field = self.fields[name] = kind(required=False)
            field.widget.attrs["aria-label"] = f"{tenor} {Quote.Side(side).label}: {label}"

    def grid(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(t, [self[n] for n in self._cells if n.startswith(f"{t}_")]) for t in TENORS]

    def clean(self) -> None:
        way = self.cleaned_data.get("way")
        for name in [*([] if way == "grid" else self._cells), *([] if way == "file" else ["file"])]:
            self.errors.pop(name, None)
        if way == "grid":
            for points, amount in zip(self._cells[::2], self._cells[1::2], strict=True):
                missing = [name for name in (points, amount) if not self.data.get(name, "").strip()]
                if len(missing) == 1:
                    self.add_error(missing[0], _("Give both points and amount."))

    def source(self) -> Source:
        data = self.cleaned_data
        if data["way"] == "grid":
            return [
                Entry(tenor, side, points, data[f"{tenor}_{side}_amount"])
                for tenor in TENORS
                for side in SIDES
                if (points := data[f"{tenor}_{side}_points"]) is not None
            ]
        if data["way"] == "paste":
            return Upload("pasted.txt", data["pasted"].encode())
        if data["file"] is None:
            raise BadInput("no_file", _("Choose a file, or drop one here."), field="file")
        return upload_of(data["file"])


_PARTS = {"points": (PriceField, _("Points")), "amount": (AmountField, _("Amount (USD)"))}


class RelayForm(Form):
    member = MemberField(label=_("Member"))
    channel = forms.ChoiceField(label=_("Channel"), choices=[(c.value, c.label) for c in RELAYED])
    received_at = TimeField(label=_("Time of receipt"))
    evidence = LineField(
        label=_("Evidence"),
        max_length=500,
        required=False,
        help_text=_("Where the message or the recording is kept."),
    )
    proof = forms.FileField(label=_("Evidence file"), required=False)

    def particulars(self) -> list[forms.BoundField]:
        return [self[name] for name in RelayForm.base_fields]

    def relay(self) -> Relay:
        data = {name: self.cleaned_data[name] for name in RelayForm.base_fields}
        return Relay(**data | {"proof": data["proof"] and upload_of(data["proof"])})


class RelayedQuotesForm(RelayForm, QuotesForm):
    pass
