"""The published curve, for anyone. Nothing here may tell who quoted."""

from operator import attrgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from curves import selectors
from curves.models import Publication
from setfx.core import errors
from setfx.core.tables import Badge, Column, Table
from setfx.core.views import Page

SOURCES = {
    "traded": Badge(_("Traded"), "good"),
    "quoted": Badge(_("Quoted")),
    "none": Badge(_("No price"), "warn"),
}
CURVE_COLUMNS = [
    Column(_("Tenor"), attrgetter("tenor")),
    Column(_("Date"), attrgetter("date")),
    Column(_("Points"), attrgetter("points"), numeric=True),
    Column(_("Bid"), attrgetter("bid"), numeric=True),
    Column(_("Offer"), attrgetter("ask"), numeric=True),
    Column(_("Source"), lambda row: SOURCES[row.source]),
]


def curve_table(publication: Publication) -> Table:
    return Table(CURVE_COLUMNS, selectors.curve_rows(publication))


class Curve(Page):
    roles = None
    template_name = "curves/curve.html"
    title = _("Forward curve")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        publication = selectors.latest_publication(self.kwargs.get("date"))
        if publication is None:
            if self.kwargs:
                raise errors.nothing_here()
            return super().get_context_data()
        points = publication.points
        return super().get_context_data(
            publication=publication,
            table=curve_table(publication),
            chart={
                "labels": list(points),
                "lines": [{"label": _("Points"), "data": [p.points for p in points.values()]}],
            },
        )
