"""Imports the members' people. It is the one to copy for a new kind of import."""

import re
from operator import attrgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from setfx.core.refusals import BadInput
from setfx.core.tables import Column, resolve
from setfx.core.validation import as_bad_input
from setfx.core.words import Message
from setfx.files.rows import columns as read
from setfx.imports.kinds.base import Importer, Progress, Roster, Sheets
from setfx.members.models import User
from setfx.members.services import users
from setfx.notices.delivery import can_send

_ROLES = {
    **dict.fromkeys(["trader", "negociador", "operador", "operador de mesa"], "trader"),
    **dict.fromkeys(["riesgo", "riesgos", "risk"], "risk"),
    **dict.fromkeys(["back office", "backoffice", "back-office"], "backoffice"),
    **dict.fromkeys(["administrador", "administrador del afiliado"], "member_admin"),
    **dict.fromkeys(["member admin", "member administrator"], "member_admin"),
}
# The file's columns. The `columns` of the class below are those of its preview.
_FILE = Roster(
    read.Text("member", "Afiliado, member, codigo, entidad", is_required=True),
    read.Text(
        "username",
        "Usuario, username, user, login, nombre de usuario, user name, id de usuario",
        most=60,
        reader=str.lower,
        is_required=True,
    ),
    read.Text(
        "name",
        "Nombre, name, nombre completo, nombres, nombres y apellidos, full name, first name, "
        "given name, primer nombre",
    ),
    read.Text("middle_name", "Segundo nombre, middle name"),
    read.Text("surname", "Apellidos, apellido, primer apellido, surname, last name, family name"),
    read.Text("second_surname", "Segundo apellido"),
    read.Text(
        "email",
        "Correo, email, e-mail, correo electronico, correo corporativo, correo institucional, "
        "email address, e-mail address, work email, mail, direccion, address",
        most=400,
    ),
    read.Choices(
        "roles", "Roles, rol, role, perfil", choices=_ROLES, is_required=True, is_key=True
    ),
    read.YesNo("invite", "Invitar, invite"),
    template=("Afiliado", "Usuario", "Nombre", "Correo", "Roles", "Invitar"),
)


class Users(Importer):
    name = "users"
    title = _("Users")
    intro = _(
        "A row for each of the members' people, with their roles: trader, riesgo, back office or "
        "administrador. Each one with an address is invited by e-mail, unless “Invitar” says no."
    )
    columns = [
        *resolve(User, ["member", "username", "name", "email", "roles"]),
        Column(_("Invitation"), attrgetter("is_to_be_invited")),
    ]

    @classmethod
    def template(cls) -> Sheets:
        return [("Usuarios", [_FILE.template])]

    def read(self, data: bytes) -> None:
        self._stored = {user.username: user for user in User.objects.select_related("member")}
        self.each_row(data, _FILE, self._take)
        if any(user.is_to_be_invited for user in self.new) and not can_send():
            self.notes = [Message(_("This venue sends no mail, so the invitations won't leave."))]

    def _take(self, row: dict[str, Any]) -> None:
        invite, row["member"] = row.pop("invite", None), self.member(row["member"], "member")
        named = re.fullmatch(r'"?([^<>@"]*)"? ?<([^<>]+)>', row.get("email", ""))
        if named:
            row["email"] = named[2].strip()
        names = [row.pop(part, "") for part in ("name", "middle_name", "surname", "second_surname")]
        if name := " ".join(filter(None, names)) or (named and named[1].strip()):
            row["name"] = name
        user: Any = User(**row)
        self.once(user.username, "username")
        if invite and not user.email:
            raise BadInput("cannot_invite", _("An invitation needs an address."), field="email")
        terms = ("name", "email", "roles")
        stored = self._stored.get(user.username)
        if stored and stored.member != user.member:
            problem = _("Someone outside that member has this username. Choose another.")
            raise BadInput("differs", problem, field="username")
        if not self.is_known(stored, user, terms, "username"):
            with as_bad_input():
                user.clean_fields(exclude=["password", "member"])
            user.is_to_be_invited = bool(user.email) and invite is not False
            self.new.append(user)

    def apply(self, reason: str, progress: Progress) -> None:
        for done, user in enumerate(self.new):
            terms = {n: getattr(user, n) for n in ("username", "name", "email", "member", "roles")}
            users.create_user(
                invite=user.is_to_be_invited, actor=self.actor, reason=reason, **terms
            )
            progress(done)
