from typing import Any, ClassVar

from django.contrib import admin
from django.contrib.auth.admin import Group  # type: ignore[attr-defined]
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from setfx.audit.admin import TrackedAdmin
from setfx.core.roles import STAFF_ROLES, user_of
from setfx.core.tables import Badge, Button, Column
from setfx.members import selectors
from setfx.members.models import ApiKey, Member, User
from setfx.members.views import members, users
from setfx.members.views.columns import NIT, by_nit

admin.site.unregister(Group)  # roles decide access here


def _standing(member: Member) -> Badge:
    if not member.is_active:
        return Badge(_("Inactive"))
    return Badge(_("Suspended"), "bad") if member.is_suspended else Badge(_("Active"), "good")


@admin.register(Member)
class MemberAdmin(TrackedAdmin):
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
    search_fields: ClassVar[Any] = (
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


@admin.register(User)
class UserAdmin(TrackedAdmin):
    roles = STAFF_ROLES
    empty = _("No member has users yet. Give each an administrator, who can add the rest.")
    columns = ("username", "name", "member", "roles", "is_active")
    more_columns = ("email",)
    filter_fields = ("member", "is_active")
    search_fields: ClassVar[Any] = ("username", "name", "email", selectors.by_member("member"))
    bulk_page = "users-invite"
    list_pages = {"add_staff": users.AddStaff, "add": users.AddUser}
    record_pages = {"edit": users.EditUser, "password": users.SetPassword}

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return selectors.users_seen_by(user_of(request))

    def record_links(self, record: User) -> list[Button]:
        return [Button(_("Access"), reverse("user-access", args=[record.pk]))]


@admin.register(ApiKey)
class ApiKeyAdmin(TrackedAdmin):
    roles = STAFF_ROLES
    empty = users.Keys.empty
    columns = users.Keys.columns
    more_columns = users.Keys.more_columns
    search_fields = users.Keys.search_fields
    filter_fields = ("user",)
    list_pages = {"add": users.IssueKey}
    record_pages = {"revoke": users.RevokeKey}

    def get_queryset(self, request: HttpRequest) -> QuerySet[ApiKey]:
        return selectors.keys_seen_by(user_of(request))

    def offers(self, name: str, record: ApiKey) -> bool:
        return record.revoked_at is None
