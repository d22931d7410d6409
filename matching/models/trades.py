import re
from datetime import datetime
from functools import cached_property
from typing import Any

from django.contrib.postgres.indexes import GinIndex
from django.db import models
from django.db.models import Exists, F, OuterRef, Q
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from limits.models import Pool
from matching.models.clients import Client as Client
from matching.models.clients import kind_field
from matching.models.orders import BookName, Order
from matching.products import PRODUCTS, ProductRules
from setfx.audit.models import Tracked
from setfx.core import triggers
from setfx.core.models import PriceField
from setfx.core.periods import date_of
from setfx.core.search import Folded, Words
from setfx.members.models import Member, User
from setfx.schedule.models import Day

FORWARDS = tuple(name for name, rules in PRODUCTS.items() if rules.feeds_the_curve)
DERIVATIVES = tuple(name for name, rules in PRODUCTS.items() if rules.has_points)


MEND_CAUSES = ("", "correction", "late", "intervention")
"""An annulment with one of these says that the deal should never have stood so."""
CHANGE_CAUSES = ("modification", "termination")
OFF_THE_SPOT_BOOK = ~Q(book="spot")
"""Only these are indexed by value date. The rest settle on their own day."""
CLIENT_WORDS = Words(*map(Folded, ["client_name", "client_nit", "client_other_id"]))


def struck_out() -> Exists:
    """Say whether a trade was annulled as a mistake, and not to be modified or terminated."""
    return happened(kind="annulled", cause__in=MEND_CAUSES)


def happened(**event: object) -> Exists:
    return Exists(TradeEvent.objects.filter(trade=OuterRef("pk"), **event))


# In SQL: every order that trades is answered with these, and the ORM is slow to word them.
class _IsCleared(models.Func):
    template = (
        "EXISTS (SELECT FROM matching_tradeevent WHERE trade_id = %(expressions)s AND cleared)"
    )
    output_field = models.BooleanField()


class _State(models.Func):
    template = """(
        SELECT CASE
            WHEN bool_or(kind = 'annulled') THEN 'annulled'
            WHEN bool_or(kind = 'split') THEN 'split'
            WHEN bool_or(kind = 'made') THEN 'standing'
            WHEN bool_or(kind = 'declined') THEN 'declined'
            WHEN (SELECT venue_now()) < (
                SELECT ends_at FROM matching_trade AS own JOIN schedule_day ON date = own.day_id
                WHERE own.id = %(expressions)s
            ) THEN 'unconfirmed'
            ELSE 'lapsed'
        END FROM matching_tradeevent WHERE trade_id = %(expressions)s
    )"""
    output_field = models.CharField()


class _ReplacedBy(models.Func):
    template = "(SELECT code FROM matching_trade AS later WHERE replaces_id = %(expressions)s)"
    output_field = models.CharField()


class _Ending(models.Func):
    template = """(
        SELECT cause FROM matching_tradeevent WHERE trade_id = %(expressions)s AND kind = 'annulled'
    )"""
    output_field = models.CharField()


_FACTS = {"cleared": _IsCleared, "state": _State, "replaced_by": _ReplacedBy, "ending": _Ending}
STATE_COLUMNS = {
    name: fact.template % {"expressions": "matching_trade.id"} for name, fact in _FACTS.items()
}
"""What `with_state` adds, for a query in plain SQL."""


class TradeQuerySet(models.QuerySet["Trade"]):
    def with_state(self) -> Any:
        """Add each trade's state and route, which are read from its events and the clock."""
        return self.annotate(**{name: fact("pk") for name, fact in _FACTS.items()})

    def in_state(self, state: str) -> Any:
        """Keep the rows, read `with_state`, that are in a state.

        A rare one is first narrowed by an index.
        """
        ended = TradeEvent.objects.filter(kind=state).values("trade")
        if state in {"annulled", "split", "declined"}:
            return self.filter(pk__in=ended)
        asked = Q(origin="registered", client_name="") if state != "standing" else Q()
        return self.filter(asked, state=state)  # type: ignore[misc]

    def standing(self) -> "TradeQuerySet":
        return self.filter(happened(kind="made"), ~happened(kind__in=["annulled", "split"]))

    def outstanding(self, at: datetime) -> "TradeQuerySet":
        """Give the forwards and swaps that stood at a moment, and had yet to mature."""
        on = date_of(at)
        return self.filter(
            OFF_THE_SPOT_BOOK,
            happened(kind="made", at__lt=at),
            ~happened(kind__in=["annulled", "split"], at__lt=at),
            product__in=DERIVATIVES,
            value_date__gt=on,
            day__lte=on,
        )

    def made_here(self) -> "TradeQuerySet":
        return self.exclude(origin=Trade.Origin.IMPORTED)

    def named(self, code: str) -> "TradeQuerySet":
        """Find a trade by its code or, if it was imported, by the one that it had."""
        is_ours = re.fullmatch("T[0-9]{9}", code)
        return self.filter(Q(code=code) if is_ours else Q(old_code=code) & ~Q(old_code=""))

    def originals(self) -> "TradeQuerySet":
        """Leave out what only carries on another trade: fractions, and remainders."""
        return self.filter(parent=None).exclude(origin=Trade.Origin.REMAINDER)

    def new_business(self) -> "TradeQuerySet":
        """Keep what statistics count.

        An original stays, though it is split, modified or terminated.

        Of such an original, `matching.selectors.fractions` says how much still stands.
        """
        return self.originals().made_here().filter(happened(kind="made"), ~struck_out())


class Trade(models.Model):
    """A trade's terms. They never change: what happens to it afterwards is a `TradeEvent`."""

    class Product(models.TextChoices):
        SPOT = "spot", _("Spot")
        NEXT_DAY = "next_day", _("Next Day")
        FORWARD = "forward", _("Deliverable forward")
        NDF = "ndf", _("NDF")
        SWAP = "swap", _("Swap")

    class Origin(models.TextChoices):
        SCREEN = "screen", _("On screen")
        CALL = "call", _("Fixed-price call")
        CURVE = "curve", _("Crossed curve quotes")
        REGISTERED = "registered", _("Registered")
        SPLIT = "split", _("Fraction of a split")
        REMAINDER = "remainder", _("Left by a modification or termination")
        IMPORTED = "imported", _("Imported")

    class State(models.TextChoices):
        UNCONFIRMED = "unconfirmed", _("To be confirmed")
        LAPSED = "lapsed", _("Never confirmed")
        DECLINED = "declined", _("Declined")
        STANDING = "standing", _("Standing")
        ANNULLED = "annulled", _("Annulled")
        SPLIT = "split", _("Split into fractions")

    # The letter keeps spreadsheets from reading a code as a number.
    code = models.GeneratedField(
        expression=RawSQL("'T' || lpad(id::text, 9, '0')", ()),
        output_field=models.CharField(max_length=10),
        db_persist=True,
        unique=True,
        verbose_name=_("code"),
    )
    day = models.ForeignKey(Day, models.PROTECT, related_name="+", verbose_name=_("date"))
    executed_at = models.DateTimeField(_("time"))
    product = models.CharField(_("product"), max_length=8, choices=Product)
    origin = models.CharField(_("origin"), max_length=10, choices=Origin)
    # In a trade with a client, the client's side is null.
    buyer = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("buyer")
    )
    seller = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("seller")
    )
    price = PriceField(_("price"))
    amount = models.PositiveBigIntegerField(_("amount (USD)"))
    value_date = models.DateField(_("value date"))

    book = models.CharField(_("book"), max_length=10, choices=BookName, blank=True)
    buy_order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="+", verbose_name=_("buy order")
    )
    sell_order = models.ForeignKey(
        Order, models.PROTECT, null=True, related_name="+", verbose_name=_("sell order")
    )
    journal_seq = models.PositiveIntegerField(_("journal line"), null=True)

    tenor = models.CharField(_("tenor"), max_length=3, blank=True)
    points = PriceField(_("points"), null=True, help_text="A forward's price less its spot leg.")
    # A swap's other fields are its far leg. Its near leg goes the opposite way.
    near_date = models.DateField(_("near leg's date"), null=True)
    near_price = PriceField(_("near leg's price"), null=True)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="fractions", verbose_name=_("fraction of")
    )

    replaces = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="+",
        db_index=False,
        verbose_name=_("replaces"),
    )
    registrant = models.ForeignKey(
        Member, models.PROTECT, null=True, related_name="+", verbose_name=_("registered by")
    )
    reference = models.CharField(_("member's reference"), max_length=64, blank=True)
    old_code = models.CharField(_("old code"), max_length=40, blank=True, default="", db_default="")
    late = models.BooleanField(_("registered late"), default=False)
    client_name = models.CharField(_("client"), max_length=120, blank=True)
    client_nit = models.CharField(_("client's NIT"), max_length=16, blank=True)
    client_other_id = models.CharField(_("client's other id"), max_length=40, blank=True)
    client_kind = kind_field(_("kind of client"))

    objects = TradeQuerySet.as_manager()
    known_by = "code"
    # A correction keeps its trade's day, and is written when that trade is annulled. An import
    # may come in the evening, and bears its true time too.
    written_on = """coalesce(
        (SELECT at FROM matching_tradeevent WHERE trade_id = replaces_id AND kind = 'annulled'),
        CASE WHEN origin = 'imported' THEN
            (SELECT min(at) FROM matching_tradeevent WHERE trade_id = matching_trade.id) END,
        day_id::timestamp AT TIME ZONE 'America/Bogota')"""

    state: str
    """Only on a row read `with_state`, which also sets `cleared` and `replaced_by` at no cost."""
    ending: str | None
    """Likewise: the cause of its annulment, if it has been annulled."""
    _was_read = False

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        ordering = ["-id"]
        constraints = [
            models.CheckConstraint(name="two_parties", condition=~Q(buyer=F("seller"))),
            models.CheckConstraint(name="positive_terms", condition=Q(price__gt=0, amount__gt=0)),
            models.CheckConstraint(
                name="a_client_takes_one_side",
                condition=Q(client_name="") ^ Q(buyer=None) ^ Q(seller=None),
            ),
            models.UniqueConstraint(
                name="one_trade_per_reference",
                fields=["registrant", "reference"],
                condition=~Q(reference=""),
            ),
            models.UniqueConstraint(
                name="imported_once", fields=["old_code"], condition=~Q(old_code="")
            ),
            models.UniqueConstraint(
                name="replaced_once", fields=["replaces"], condition=Q(replaces__isnull=False)
            ),
        ]
        indexes = [
            models.Index(name="tape", fields=["book", "executed_at", "id"]),
            # What a filter may find few of. A trade made on screen adds to none of them.
            *(
                models.Index(
                    name=f"trades_by_{field}", fields=[field, "id"], condition=~Q(**{field: usual})
                )
                for field, usual in {"product": "spot", "origin": "screen", "late": False}.items()
            ),
            models.Index(name="falling_due", fields=["value_date"], condition=OFF_THE_SPOT_BOOK),
            models.Index(
                name="near_legs", fields=["near_date"], condition=Q(near_date__isnull=False)
            ),
            GinIndex(CLIENT_WORDS, name="trades_by_client", condition=~Q(client_name="")),
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return self.code

    @classmethod
    def from_db(cls, *row: Any, **options: Any) -> "Trade":
        trade = super().from_db(*row, **options)
        trade._was_read = True
        return trade

    @cached_property
    def cleared(self) -> bool:
        """Say whether it is in clearing. A new trade isn't, until whoever makes it sets this."""
        return self._was_read and self.events.filter(cleared=True).exists()

    @cached_property
    def replaced_by(self) -> str | None:
        """Give the code of the trade that took its place, if one did."""
        successors = Trade.objects.filter(replaces=self.pk).values_list("code", flat=True)
        return successors.first() if self._was_read else None

    def side_of(self, member: Member) -> str:
        return "buy" if self.buyer_id == member.pk else "sell"

    def counterparty_of(self, member: Member) -> Member | None:
        return self.seller if self.buyer_id == member.pk else self.buyer

    @property
    def members(self) -> list[Member]:
        return [member for member in (self.buyer, self.seller) if member]

    @property
    def parties(self) -> list[str]:
        return [member.code for member in self.members]

    @property
    def rules(self) -> ProductRules:
        return PRODUCTS[self.product]

    @property
    def pool_used(self) -> Pool:
        return Pool.CLEARING if self.cleared else self.rules.pool

    @property
    def module(self) -> str:
        """Give the access that it needs."""
        return self.rules.module.value

    @property
    def original(self) -> "Trade":
        """Give the deal that it carries on, through any splits and modifications; or itself."""
        trade = self
        while trade.source_id and (source := trade.parent or trade.replaces):
            trade = source
        return trade

    @property
    def source_id(self) -> int | None:
        """Give the trade that it is a fraction or the remainder of."""
        return self.replaces_id if self.origin == self.Origin.REMAINDER else self.parent_id

    @property
    def has_been_changed(self) -> bool:
        """Say whether a modification or a termination lies between it and its original."""
        trade = self
        while trade.parent:
            trade = trade.parent
        return trade.origin == self.Origin.REMAINDER

    @property
    def replaces_code(self) -> str | None:
        """Give the code of the trade whose place it takes, made as the database does, with no
        query.
        """
        return f"T{self.replaces_id:09}" if self.replaces_id else None

    @property
    def first_version(self) -> "Trade":
        """Give the trade as it was first made, before any split, correction or modification."""
        trade = self
        while earlier := trade.parent or trade.replaces:
            trade = earlier
        return trade

    @property
    def is_from_an_earlier_day(self) -> bool:
        """Say whether it was registered on a later day than that of its execution."""
        return date_of(self.executed_at) < self.day_id


class TradeEvent(models.Model):
    class Kind(models.TextChoices):
        REGISTERED = "registered", _("Registered, to be confirmed")
        MADE = "made", _("Made")
        DECLINED = "declined", _("Declined")
        CLEARED = "cleared", _("Moved to clearing")
        ANNULLED = "annulled", _("Annulled")
        SPLIT = "split", _("Split into fractions")

    class Cause(models.TextChoices):
        """Why a trade was annulled or made, if not in the ordinary way."""

        CORRECTION = "correction", _("Correction")
        LATE = "late", _("Late annulment")
        INTERVENTION = "intervention", _("Intervention")
        MODIFICATION = "modification", _("Modification")
        TERMINATION = "termination", _("Early termination")

    trade = models.ForeignKey(Trade, models.PROTECT, related_name="events", db_index=False)
    kind = models.CharField(_("event"), max_length=10, choices=Kind)
    at = models.DateTimeField(_("time"), db_index=True)
    cleared = models.BooleanField(help_text="The trade's route from this event on.")
    actor = models.ForeignKey(
        User, models.PROTECT, related_name="+", db_index=False, verbose_name=_("who")
    )
    reason = models.TextField(_("reason"), blank=True)
    cause = models.CharField(_("cause"), max_length=12, choices=Cause, blank=True, db_default="")
    other_code = models.CharField(
        _("related trade"),
        max_length=10,
        blank=True,
        db_default="",
        help_text="The trade that takes this one's place, or whose place it takes.",
    )

    known_by = "trade__code"
    written_on = "at"

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(name="mends", fields=["at"], condition=~Q(cause=""))]
        constraints = [
            models.UniqueConstraint(name="happens_once", fields=["trade", "kind"]),
            models.UniqueConstraint(
                name="ends_once",
                fields=["trade"],
                condition=Q(kind__in=["declined", "annulled", "split"]),
            ),
        ]
        triggers = [triggers.append_only()]

    def __str__(self) -> str:
        return f"{self.trade} {self.kind}"

    @classmethod
    def name_of(cls, kind: str, origin: str, cause: str = "") -> str:
        """Name an event so that neither a fraction nor a correction reads as another deal."""
        if (kind, origin, cause) == (cls.Kind.MADE, Trade.Origin.IMPORTED, ""):
            return str(_("Imported"))
        if kind == cls.Kind.MADE and origin == Trade.Origin.SPLIT:
            return str(_("Created by a split"))
        return str(_WITH_A_CAUSE[kind, cause] if cause else cls.Kind(kind).label)

    @property
    def name(self) -> str:
        return self.name_of(self.kind, self.trade.origin, self.cause)


_WITH_A_CAUSE = {
    ("made", "correction"): _("Created by a correction"),
    ("annulled", "correction"): _("Annulled by a correction"),
    ("annulled", "late"): _("Annulled late, with an operator's approval"),
    ("annulled", "intervention"): _("Annulled by intervention"),
    ("made", "modification"): _("Created by a modification"),
    ("annulled", "modification"): _("Annulled by a modification"),
    ("made", "termination"): _("Left by an early termination"),
    ("annulled", "termination"): _("Terminated early"),
}


class Consent(Tracked):
    """One party has asked for something that needs both."""

    class Kind(models.TextChoices):
        CLEAR = "clear", _("Move to clearing")
        ANNUL = "annul", _("Annul")
        SPLIT = "split", _("Split")
        CORRECT = "correct", _("Correct")
        MODIFY = "modify", _("Modify")
        TERMINATE = "terminate", _("Terminate early")

    class Status(models.TextChoices):
        ASKED = "asked", _("Asked for")
        AGREED = "agreed", _("Agreed")
        DROPPED = "dropped", _("Dropped")

    trade = models.ForeignKey(
        Trade, models.PROTECT, related_name="consents", verbose_name=_("trade")
    )
    kind = models.CharField(_("request to"), max_length=10, choices=Kind)
    member = models.ForeignKey(Member, models.PROTECT, related_name="+", verbose_name=_("asked by"))
    asked_at = models.DateTimeField(_("time"))
    lapses_at = models.DateTimeField(_("lapses"))
    reason = models.TextField(_("reason"), blank=True)
    amounts = models.JSONField(_("fractions"), default=list)
    terms = models.JSONField(_("new terms"), default=dict, db_default={})
    status = models.CharField(_("state"), max_length=7, choices=Status, default=Status.ASKED)
    agreed_at = models.DateTimeField(
        _("sent to the operators"),
        null=True,
        help_text="When the parties agreed on something late. It then waits for an operator.",
    )
    has_lapsed = models.BooleanField(
        _("lapsed"),
        default=False,
        db_default=False,
        help_text="It was dropped because its time ran out.",
    )

    class Meta:
        verbose_name = _("request on a trade")
        verbose_name_plural = _("requests on trades")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                name="asked_once", fields=["trade", "kind"], condition=Q(status="asked")
            )
        ]
        triggers = [triggers.never_deleted()]

    def __str__(self) -> str:
        return f"{self.trade} ({self.get_kind_display()})"

    @property
    def waits_for_an_operator(self) -> bool:
        return self.status == self.Status.ASKED and self.agreed_at is not None

    @property
    def parties(self) -> list[str]:
        return self.trade.parties
