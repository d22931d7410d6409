"""Texts of Unfold's that our pages show. It ships no Spanish, so our catalogue has to."""

from setfx.core.words import noop as _

TEXTS = [
    _("Type to search"),
    _("Clear all filters"),
    _("Toggle sorting"),
    _("Remove from sorting"),
    _("Show counts"),
    _("Hide counts"),
    _("Expand row"),
]
