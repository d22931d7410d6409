"""What is known about a sender's lines. Any line that is not known holds its message."""

import hashlib
import re
from dataclasses import dataclass
from datetime import date

from setfx.core.dates import WEEKDAYS, dates_in, without_dates
from setfx.core.words import fold
from setfx.files.sheets.tables import listed

_NEUTRAL = listed(
    """
    hola buen buena buenos buenas dia dias tarde tardes senores estimados estimado estimada equipo
    todos cordial cordiales cordialmente saludo saludos atentamente atte gracias muchas feliz quedo
    quedamos atento atenta atentos un el la los las de del a al y para en con nuestro nuestra
    nuestros nuestras adjunto adjunta adjuntos adjuntamos anexo envio enviamos remito va van archivo
    curva puntos precios cotizacion cotizaciones forward fwd ndf usd cop usdcop hoy mesa dinero
    re enviado desde mi iphone ipad android outlook hi hello dear all team good morning afternoon
    regards best kind thanks thank you please find attached here are is the our for of and file
    curve points prices quotes today s desk sent from my
    """
)
"""No choice of these can say that quotes are not firm, not today's or not in dollars."""
_MARKS = re.compile(r"[\s.,;:!¡()/|*_='\"\u2019·•\u2013\u2014-]+")
_LONGEST_DATED = 400


@dataclass(frozen=True)
class Known:
    names: str = ""
    """The trader's, the member's and the venue's."""
    keys: frozenset[str] = frozenset()
    """Of the lines that are usual for this sender, or that the operators have listed."""
    tags: tuple[str, ...] = ()
    """The lines that the operators have listed. Their server may put one before a subject."""

    def is_usual(self, line: str, today: date) -> bool:
        return key_of(line, today) in self.keys

    def accounts_for(self, line: str, today: date) -> bool:
        said = set(_MARKS.split(_undated(line, today)))
        is_neutral = said <= _NEUTRAL | {"", *_MARKS.split(fold(self.names))}
        return is_neutral or self.is_usual(line, today)

    def untagged(self, subject: str) -> str:
        for tag in self.tags:
            if subject.casefold().startswith(tag.casefold()):
                return subject[len(tag) :].strip()
        return subject


def key_of(line: str, today: date) -> str:
    """Name a line, whatever its case and spacing, and whichever day is today."""
    return hashlib.sha256(_undated(line, today).encode(errors="replace")).hexdigest()


def _undated(line: str, today: date) -> str:
    dates = list(dates_in(line, today.year)) if len(line) <= _LONGEST_DATED else []
    if not (dates and all(today in readings for readings in dates)):
        return fold(line)
    weekday = WEEKDAYS[today.weekday()]
    return fold(re.sub(rf"\b({weekday})\b", "", without_dates(line)) + " today")
