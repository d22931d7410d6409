"""The demo's members and logins. All are invented, and the members are named after trees."""

from dataclasses import dataclass
from typing import Any

from stdnum.co.nit import calc_check_digit

from setfx.core.roles import MEMBER_ROLES, Role
from setfx.members.models import Member

_BANK, _CORPORATION, _BROKER = (
    Member.Kind.BANK,
    Member.Kind.FINANCIAL_CORPORATION,
    Member.Kind.BROKER,
)


@dataclass(frozen=True)
class Firm:
    code: str
    name: str
    kind: str
    clears: bool
    attendance: float
    """The share of curve windows in which it quotes."""


FIRMS = [
    Firm("CEIB", "Banco Ceiba S.A.", _BANK, True, 1),
    Firm("ROBL", "Banco Roble S.A.", _BANK, True, 1),
    Firm("GUAD", "Guadua Comisionista de Bolsa S.A.", _BROKER, False, 1),
    Firm("NOGA", "Banco Nogal S.A.", _BANK, True, 1),
    Firm("CEDR", "Banco Cedro Rosado S.A.", _BANK, True, 0.95),
    Firm("SAMA", "Corporación Financiera Samán S.A.", _CORPORATION, True, 0.95),
    Firm("YARU", "Banco Yarumo S.A.", _BANK, False, 0.9),
    Firm("CAOB", "Banco Caoba S.A.", _BANK, True, 0.9),
    Firm("ARRA", "Arrayán Valores S.A.", _BROKER, False, 0.85),
    Firm("OCOB", "Corporación Financiera Ocobo S.A.", _CORPORATION, False, 0.85),
    Firm("ALIS", "Aliso Comisionista de Bolsa S.A.", _BROKER, False, 0.5),
    Firm("CARA", "Banco Caracolí S.A.", _BANK, True, 0.3),
]
IDENTITY: dict[str, Any] = {
    "legal_name": "Sistema de Negociación de Divisas (ficticio) S.A.",
    "short_name": "Divisas Demo",
    "nit": "999000000-" + calc_check_digit("999000000"),
    "city": "Bogotá, D. C.",
    "email": "operaciones@example.com",
}
CLIENTS: list[tuple[str, ...]] = [
    ("Flores de la Sabana (ficticia) S.A.S.", "", "DEMO-1"),
    ("Café de Altura (ficticia) S.A.", "", "DEMO-2"),
    ("Importadora del Muelle (ficticia) Ltda.", "", "DEMO-3"),
    ("Fondo de Pensiones del Páramo (ficticio)", "", "DEMO-4", "supervised"),
]
PLAYABLE = ("CEIB", "ROBL", "GUAD")
"""The members that people can log in as."""


@dataclass(frozen=True)
class Login:
    username: str
    role: Role
    member: str | None = None


OPERATOR = Login("operator", Role.OPERATOR)
SECOND_OPERATOR = Login("operator2", Role.OPERATOR)
LOGINS = [
    OPERATOR,
    SECOND_OPERATOR,
    Login("compliance", Role.COMPLIANCE),
    Login("admin", Role.ADMIN),
    *(Login(f"{code.lower()}.{role}", role, code) for code in PLAYABLE for role in MEMBER_ROLES),
]


def robot_name(code: str) -> str:
    return f"{code.lower()}.robot"


ROBOT_NAMES = [robot_name(firm.code) for firm in FIRMS]
