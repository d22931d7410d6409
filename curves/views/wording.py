"""Why an input was or wasn't used, in words. None of it names another member."""

from django.utils.translation import gettext_lazy as _

from setfx.core.tables import Badge

FATES = {
    "used": Badge(_("Used in the price"), "good"),
    "crossed": Badge(_("Crossed: it became a trade"), "good"),
    "tenor_traded": Badge(_("Not needed: trades priced the tenor")),
    "outranked": Badge(_("Another quote came first, on points or on time")),
    "no_opposite": Badge(_("No usable quote on the other side")),
    "inverted": Badge(_("Dropped: inverted, and it could not trade"), "warn"),
    "serves_too_few": Badge(_("It had room with too few opposite quotes"), "warn"),
    "ineligible": Badge(_("Not eligible: too few windows last month"), "warn"),
    "outside_window": Badge(_("Outside the window"), "warn"),
    "too_small": Badge(_("Below the minimum amount"), "warn"),
    "out_of_range": Badge(_("Too large for forward points"), "bad"),
    "outside_band": Badge(
        _("Left out: its price less its points is outside the price band"), "bad"
    ),
    "set_aside": Badge(_("Set aside: it could not be handled"), "bad"),
    "excluded": Badge(_("Left out by a correction"), "bad"),
    "confirmed_later": Badge(_("Confirmed too late for this stage")),
    "annulled": Badge(_("Annulled"), "warn"),
    "below_total": Badge(_("The tenor's trades total too little")),
    "with_client": Badge(_("Made with a client")),
    "broken_date": Badge(_("Not a standard tenor")),
    "unconfirmed": Badge(_("Not confirmed in time")),
    "earlier_day": Badge(_("Executed on an earlier day")),
}
