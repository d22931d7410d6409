"""Each kind of file that operators import, in the order in which a venue needs them."""

from setfx.imports.kinds.base import Importer
from setfx.imports.kinds.trm import OfficialRates

IMPORTERS: dict[str, type[Importer]] = {kind.name: kind for kind in (OfficialRates,)}
