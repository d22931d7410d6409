from operator import attrgetter
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _
from stdnum.co.nit import compact

from limits.matrix_files import limit_column
from limits.models import Limit, Pool
from limits.questions import about_limits
from limits.selectors import coming_limits
from limits.services import import_limits
from setfx.core import clock
from setfx.core.refusals import BadInput
from setfx.core.tables import Column, resolve
from setfx.core.validation import as_bad_input
from setfx.core.words import fold
from setfx.files.rows import columns as read
from setfx.files.rows.kinds import Kind
from setfx.fx.nits import require_check_digit
from setfx.imports.kinds.base import Importer, Progress, Roster, Sheets
from setfx.imports.kinds.limits import if_they_wait
from setfx.members.models import Member, Module
from setfx.members.services.members import create_member

_KINDS = {
    **dict.fromkeys(["banco", "bank", "establecimiento bancario"], "bank"),
    **dict.fromkeys(["corporacion financiera", "financial corporation"], "financial_corporation"),
    **dict.fromkeys(["comisionista", "comisionista de bolsa", "broker"], "broker"),
    **dict.fromkeys(["otro", "otro intermediario", "other", "other intermediary"], "other"),
    # The financial supervisor's names for them.
    **dict.fromkeys(["bancos", "establecimientos bancarios"], "bank"),
    "corporaciones financieras": "financial_corporation",
    **{
        f"{firm}{of}": "broker"
        for firm in (
            "comisionista",
            "comisionistas",
            "sociedad comisionista",
            "sociedades comisionistas",
        )
        for of in (" de bolsa", " de valores", " de bolsa de valores")
    },
    **dict.fromkeys(["compania de financiamiento", "companias de financiamiento"], "other"),
    **dict.fromkeys(["cooperativa financiera", "cooperativas financieras"], "other"),
    **dict.fromkeys(
        ["institucion oficial especial", "instituciones oficiales especiales"], "other"
    ),
}
_MODULES = {
    "spot": "Spot, contado",
    "next_day": "Next Day, nextday",
    "forward": "Forward",
    "fixed_price": "Precio fijo, fixed price",
    "regional": "Regional, spot regional, regional spot",
    "clearing": "Cámara, clearing",
}
_TEMPLATE = ["Código", "Razón social", "NIT", "Tipo", *(n.split(",")[0] for n in _MODULES.values())]


def _file() -> Kind:
    named = {
        fold(n.strip()): module for module, names in _MODULES.items() for n in names.split(",")
    }
    return Roster(
        read.Text("code", "Código, code, sigla, afiliado", reader=str.upper, is_required=True),
        read.Text(
            "name",
            "Razón social, nombre, name, legal name, entidad, nombre entidad",
            is_required=True,
        ),
        read.Text("nit", "NIT, N.I.T.", most=20, is_required=True),
        read.Text("check_digit", "DV, D.V., dígito de verificación, check digit", most=1),
        read.Choice(
            "kind", "Tipo, kind, tipo de entidad", choices=_KINDS, is_required=True, is_key=True
        ),
        read.Choices("modules", "Módulos, modules", choices=named),
        *(read.YesNo(module, names) for module, names in _MODULES.items()),
        limit_column("limit", "Cupo de cámara, clearing limit, limite de camara, cupo aprobado"),
    )


class _Row(NamedTuple):
    member: Member
    clearing_limit: int | None


class Members(Importer):
    name = "members"
    title = _("Members")
    intro = _(
        "A row for each member: its four-letter code, legal name, NIT and kind (banco, corporación "
        "financiera, comisionista or otro), “sí” under each of its modules, and any clearing limit."
    )
    columns = [
        *(c.within("member") for c in resolve(Member, ["code", "name", "nit", "kind", "modules"])),
        Column(_("Clearing limit (USD)"), attrgetter("clearing_limit"), numeric=True),
    ]
    most_at_once = 100

    @classmethod
    def template(cls) -> Sheets:
        return [("Afiliados", [[*_TEMPLATE, "Cupo de cámara (USD)"]])]

    def read(self, data: bytes) -> None:
        self._stored = {member.code: member for member in Member.objects.all()}
        self._limits = coming_limits(clock.now())
        self.each_row(data, _file(), self._take)
        self.notes = if_they_wait() if any(row.clearing_limit for row in self.new) else []
        new = {("", m.code, Pool.CLEARING.value): limit for m, limit in self.new if limit}
        self.questions = about_limits(new, clock.now())

    def _take(self, row: dict[str, Any]) -> None:
        modules = {*row.pop("modules", ()), *(name for name in _MODULES if row.pop(name, False))}
        limit, row["nit"] = (
            row.pop("limit", None),
            self._nit(row["nit"], row.pop("check_digit", "")),
        )
        member = Member(modules=sorted(modules), **row)
        self.once(member.code, "code")
        self.once(member.nit, "nit")
        if not modules:
            raise BadInput("no_modules", _("Give it at least one module."), field="code")
        if limit and Module.CLEARING not in modules:
            problem = _("Only a member with the clearing module has a clearing limit.")
            raise BadInput("bad_amount", problem, field="limit")
        if limit and limit < 10_000:
            problem = _("This is too small for a limit. For millions, put MM in the header.")
            raise BadInput("bad_amount", problem, field="limit")
        limit = None if limit == self._limits.get(("", member.code, Pool.CLEARING), 0) else limit
        stored = self._stored.get(member.code)
        if not self.is_known(stored, member, ("name", "nit", "kind", "modules"), "code"):
            with as_bad_input():
                member.full_clean()
            self.new.append(_Row(member, limit))
        elif stored and limit is not None:
            self.known -= 1
            self.new.append(_Row(stored, limit))

    def _nit(self, number: str, digit: str) -> str:
        is_repeated = number.replace(" ", "").endswith(f"-{digit}")
        whole = f"{number}-{digit}" if digit and not is_repeated else number
        try:
            return compact(require_check_digit(whole, {m.nit for m in self._stored.values()}))
        except BadInput as refusal:
            refusal.field = "nit"
            raise

    def apply(self, reason: str, progress: Progress) -> None:
        limits = []
        told: dict[str, Any] = {"actor": self.actor, "reason": reason}
        for done, (member, amount) in enumerate(self.new):
            terms = {
                name: getattr(member, name) for name in ("code", "name", "nit", "kind", "modules")
            }
            stored = member if member.pk else create_member(**terms, **told)
            if amount is not None:
                limits.append(Limit(pool=Pool.CLEARING, counterparty=stored, amount=amount))
            progress(done)
        import_limits(limits=limits, progress=lambda done: None, **told)
