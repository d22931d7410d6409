"""Each kind of file that operators import, in the order in which a venue needs them."""

from setfx.imports.kinds.base import Importer
from setfx.imports.kinds.curves import PastCurves
from setfx.imports.kinds.limits import Limits
from setfx.imports.kinds.members import Members
from setfx.imports.kinds.open_trades import OpenTrades
from setfx.imports.kinds.participation import PastParticipation
from setfx.imports.kinds.trm import OfficialRates
from setfx.imports.kinds.users import Users

_IN_ORDER = Members, Users, Limits, OpenTrades, OfficialRates, PastParticipation, PastCurves
IMPORTERS: dict[str, type[Importer]] = {kind.name: kind for kind in _IN_ORDER}
