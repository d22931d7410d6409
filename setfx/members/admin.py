from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.admin import TrackedPages
from setfx.core.roles import STAFF_ROLES, user_of
from setfx.core.tables import Badge, Button, Column
from setfx.members import selectors
from setfx.members.models import ApiKey, Member, User
from setfx.members.views import members, users
from setfx.members.views.columns import NIT, by_nit


def _standing(member: Member) -> Badge:
    if not member.is_active:
        return Badge(_("Inactive"))
    return Badge(_("Suspended"), "bad") if member.is_suspended else Badge(_("Active"), "good")


class MemberPages(TrackedPages):
    model = Member
    empty = _("There are no members yet. An operator adds each bank or broker here.")
    columns = (
        "code",
        "name",
        NIT,
        "kind",
        "modules",
        Column(_("State"), _standing),
    )
    filter_fields = ("kind", "is_active", "is_suspended")
    search_fields = (
        "code",
        "name",
        by_nit,
    )
    list_pages = {"add": members.AddMember}
    record_pages = {
        "edit": members.EditMember,
        "suspend": members.SuspendMember,
        "reinstate": members.ReinstateMember,
    }

    def offers(self, name: str, record: Member) -> bool:
        return name != ("suspend" if record.is_suspended else "reinstate")


class UserPages(TrackedPages):
    model = User
    roles = STAFF_ROLES
    empty = _("No member has users yet. Give each an administrator, who can add the rest.")
    columns = ("username", "name", "member", "roles", "is_active")
    more_columns = ("email",)
    filter_fields = ("member", "is_active")
    search_fields = ("username", "name", "email", selectors.by_member("member"))
    bulk_page = "users-invite"
    list_pages = {"add_staff": users.AddStaff, "add": users.AddUser}
    record_pages = {"edit": users.EditUser, "password": users.SetPassword}

    def rows(self, request: HttpRequest) -> QuerySet[User]:
        return selectors.users_seen_by(user_of(request))

    def record_links(self, record: User) -> list[Button]:
        return [Button(_("Access"), reverse("user-access", args=[record.pk]))]


class ApiKeyPages(TrackedPages):
    model = ApiKey
    roles = STAFF_ROLES
    empty = users.Keys.empty
    columns = users.Keys.columns
    more_columns = users.Keys.more_columns
    search_fields = users.Keys.search_fields
    filter_fields = ("user",)
    list_pages = {"add": users.IssueKey}
    record_pages = {"revoke": users.RevokeKey}

    def rows(self, request: HttpRequest) -> QuerySet[ApiKey]:
        return selectors.keys_seen_by(user_of(request))

    def offers(self, name: str, record: ApiKey) -> bool:
        return record.revoked_at is None
