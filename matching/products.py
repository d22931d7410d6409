"""The table of products: all that differs between one and another, in a row each."""

from dataclasses import dataclass

from limits.models import Pool
from setfx.members.models import Module


@dataclass(frozen=True, kw_only=True)
class ProductRules:
    pool: Pool
    """The bilateral limit that it uses."""
    module: Module
    """The access that its parties need."""
    market_code: int
    """In the feed and the flat file."""
    clears: bool = False
    """Whether a trade between two clearing members can go to the clearing house."""
    has_points: bool = False
    """Whether it is agreed for any later date, at the spot price plus forward points."""
    has_near_leg: bool = False
    """Whether the dollars first go the other way, as in a swap."""
    can_be_split: bool = False
    """Whether it can be split, modified and terminated before it matures."""
    feeds_the_curve: bool = False
    """Whether its trades between members count for the forward curve."""
    delivers: bool = True
    """Whether the dollars change hands, and not just a difference in pesos."""


# The vendor's market codes for derivatives are not public, so those three are ours.
PRODUCTS = {
    "spot": ProductRules(pool=Pool.SPOT, module=Module.SPOT, market_code=71, clears=True),
    "next_day": ProductRules(pool=Pool.SPOT, module=Module.NEXT_DAY, market_code=76, clears=True),
    "forward": ProductRules(
        pool=Pool.FORWARD,
        module=Module.FORWARD,
        market_code=901,
        has_points=True,
        can_be_split=True,
        feeds_the_curve=True,
    ),
    "ndf": ProductRules(
        pool=Pool.FORWARD,
        module=Module.FORWARD,
        market_code=902,
        has_points=True,
        can_be_split=True,
        feeds_the_curve=True,
        delivers=False,
    ),
    "swap": ProductRules(
        pool=Pool.FORWARD,
        module=Module.FORWARD,
        market_code=903,
        has_points=True,
        has_near_leg=True,
        can_be_split=True,
    ),
}
