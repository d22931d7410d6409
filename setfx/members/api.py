from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.core.refusals import BadInput
from setfx.core.roles import EVERYONE, MANAGERS, OPERATORS, SUPERVISORS, Role
from setfx.fx.nits import doubt_about
from setfx.members import selectors
from setfx.members.models import ApiKey, Credential, Member, Module, User
from setfx.members.services import credentials, members, users
from setfx.web.api.fields import Input, LineField, Reason, ReasonField
from setfx.web.api.views import Endpoint, ListEndpoint, with_warnings


class MemberSerializer(serializers.ModelSerializer):
    class Meta:
        model = Member
        exclude = ("id",)


class NewMember(Input):
    code = serializers.CharField()
    name = LineField()
    nit = serializers.CharField()
    kind = serializers.ChoiceField(Member.Kind.choices)
    modules = serializers.ListField(child=serializers.ChoiceField(Module.choices))
    reason = ReasonField(required=False)


class MemberChange(Reason):
    version = serializers.IntegerField(required=False)
    name = LineField(required=False)
    nit = serializers.CharField(required=False)
    kind = serializers.ChoiceField(Member.Kind.choices, required=False)
    modules = serializers.ListField(child=serializers.ChoiceField(Module.choices), required=False)
    is_active = serializers.BooleanField(required=False)


class Members(ListEndpoint):
    """The venue's members. Operators admit them."""

    readers, writers = SUPERVISORS, OPERATORS
    queryset = Member.objects.all()
    serializer_class = MemberSerializer

    @extend_schema(request=NewMember, responses={201: with_warnings(MemberSerializer)})
    def post(self, request: Request) -> Response:
        data = self.read(NewMember)
        doubt = doubt_about(data["nit"], selectors.stored_nits())
        return self.answer_with_warnings(members.create_member(actor=self.user, **data), 201, doubt)


class OneMember(Endpoint):
    """One member. A change that gives its `version` is refused if that is out of date."""

    readers, writers = SUPERVISORS, OPERATORS
    serializer_class = MemberSerializer

    def get(self, request: Request, code: str) -> Response:
        return self.answer(selectors.member_by_code(code))

    @extend_schema(request=MemberChange, responses=with_warnings(MemberSerializer))
    def patch(self, request: Request, code: str) -> Response:
        member, changes = selectors.member_by_code(code), self.read(MemberChange)
        doubt = doubt_about(changes.get("nit", ""), selectors.stored_nits())
        member = members.change_member(member=member, actor=self.user, **changes)
        return self.answer_with_warnings(member, 200, doubt)


class Suspension(Endpoint):
    """Suspend a member, which cancels its orders and quotes, or reinstate it."""

    writers = OPERATORS
    serializer_class = MemberSerializer
    suspended = True

    @extend_schema(request=Reason)
    def post(self, request: Request, code: str) -> Response:
        member = members.set_suspended(
            member=selectors.member_by_code(code),
            suspended=self.suspended,
            actor=self.user,
            **self.read(Reason),
        )
        return self.answer(member)


class UserSerializer(serializers.ModelSerializer):
    member = serializers.CharField(allow_null=True)

    class Meta:
        model = User
        fields = ("username", "name", "email", "member", "roles", "is_active", "version")


class _UserDetails(Input):
    name = LineField(required=False, allow_blank=True)
    email = serializers.EmailField(required=False, allow_blank=True)


class NewUser(_UserDetails):
    username = serializers.CharField()
    member = serializers.CharField(required=False, help_text="By default, the caller's own.")
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices))
    password = serializers.CharField(required=False, trim_whitespace=False, max_length=200)
    invite = serializers.BooleanField(required=False, help_text="E-mail a link to set a password.")
    reason = ReasonField(required=False)


class UserChange(_UserDetails, Reason):
    version = serializers.IntegerField(required=False)
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), required=False)
    is_active = serializers.BooleanField(required=False)


class Me(Endpoint):
    """The user that this key or session acts as, with the roles that it can use."""

    readers = EVERYONE
    serializer_class = UserSerializer

    def get(self, request: Request) -> Response:
        response = self.answer(self.user)
        response.data["roles"] = [
            role for role in self.user.roles if self.user.has_role(Role(role))
        ]
        return response


class Users(ListEndpoint):
    """The users that the caller manages."""

    readers, writers = (*MANAGERS, Role.COMPLIANCE), MANAGERS
    queryset = User.objects.none()
    serializer_class = UserSerializer

    def rows(self) -> Any:
        return selectors.users_seen_by(self.user)

    @extend_schema(request=NewUser, responses={201: with_warnings(UserSerializer)})
    def post(self, request: Request) -> Response:
        data = self.read(NewUser)
        code = data.pop("member", None)
        member = selectors.member_by_code(code, BadInput) if code else self.user.member
        user = users.create_user(member=member, actor=self.user, **data)
        return self.answer_with_warnings(user, 201, data.get("invite") and users.unsent_warning())


class OneUser(Endpoint):
    """Change or deactivate a user."""

    writers = MANAGERS
    serializer_class = UserSerializer

    @extend_schema(request=UserChange, responses=with_warnings(UserSerializer))
    def patch(self, request: Request, username: str) -> Response:
        user = get_object_or_404(selectors.users_managed_by(self.user), username=username)
        user = users.change_user(user=user, actor=self.user, **self.read(UserChange))
        return self.answer_with_warnings(user, 200, users.waiting_warning(user))


class KeySerializer(serializers.ModelSerializer):
    user = serializers.CharField()
    issuer = serializers.SerializerMethodField()
    is_waiting = serializers.SerializerMethodField(help_text="To be accepted.")

    class Meta:
        model = ApiKey
        exclude = ("id", "version", "hashed_key")

    def get_issuer(self, key: ApiKey) -> str | None:
        return selectors.issuer_of(key)

    def get_is_waiting(self, key: ApiKey) -> bool:
        return selectors.is_waiting(key)


class NewKey(Input):
    user = serializers.CharField()
    name = LineField()
    roles = serializers.ListField(child=serializers.ChoiceField(Role.choices), required=False)
    is_read_only = serializers.BooleanField(required=False)
    days = serializers.IntegerField(required=False, help_text="Until it expires: 365 at most.")


class IssuedKey(serializers.Serializer):
    prefix = serializers.CharField()
    token = serializers.CharField(help_text="Given this once, and never again.")
    is_waiting = serializers.BooleanField(help_text="It does nothing until it is accepted.")


class Keys(ListEndpoint):
    """The API keys of the users that the caller manages."""

    readers, writers = (*MANAGERS, Role.COMPLIANCE), MANAGERS
    queryset = ApiKey.objects.none()
    serializer_class = KeySerializer

    def rows(self) -> Any:
        return selectors.keys_seen_by(self.user)

    @extend_schema(request=NewKey, responses={201: IssuedKey})
    def post(self, request: Request) -> Response:
        data = self.read(NewKey)
        user = get_object_or_404(selectors.users_managed_by(self.user), username=data.pop("user"))
        key, token = users.issue_key(user=user, actor=self.user, **data)
        issued = {"prefix": key.prefix, "token": token, "is_waiting": selectors.is_waiting(key)}
        return Response(issued, 201)


class OneKey(Endpoint):
    """Revoke a key."""

    writers = MANAGERS
    serializer_class = KeySerializer

    def delete(self, request: Request, prefix: str) -> Response:
        key = get_object_or_404(selectors.keys_seen_by(self.user), prefix=prefix)
        return self.answer(users.revoke_key(key=key, actor=self.user))


class CredentialSerializer(serializers.ModelSerializer):
    user = serializers.CharField()
    state = serializers.SerializerMethodField(help_text="waiting, declined, in_use or ended.")

    class Meta:
        model = Credential
        fields = (
            "id",
            "at",
            "user",
            "kind",
            "prefix",
            "address",
            "issuer",
            "holders",
            "staff_holders",
            "state",
        )

    def get_state(self, credential: Credential) -> str:
        return selectors.state_of(credential)


class Credentials(ListEndpoint):
    """Keys, passwords and addresses that others hold: the caller's, and those of its users."""

    readers = EVERYONE
    queryset = Credential.objects.none()
    serializer_class = CredentialSerializer

    def rows(self) -> Any:
        return selectors.credentials_seen_by(self.user)


class Deciding(Endpoint):
    """Accept a credential that staff made, or decline it. Its owner or their administrator can."""

    writers = EVERYONE
    serializer_class = CredentialSerializer
    accepts = True

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        credential = get_object_or_404(selectors.credentials_seen_by(self.user), pk=id)
        decide = credentials.accept_credential if self.accepts else credentials.decline_credential
        return self.answer(decide(credential=credential, actor=self.user))


urlpatterns = [
    path("me/", Me.as_view()),
    path("members/", Members.as_view()),
    path("members/<str:code>/", OneMember.as_view()),
    path("members/<str:code>/suspend/", Suspension.as_view()),
    path("members/<str:code>/reinstate/", Suspension.as_view(suspended=False)),
    path("users/", Users.as_view()),
    path("users/<str:username>/", OneUser.as_view()),
    path("api-keys/", Keys.as_view()),
    path("api-keys/<str:prefix>/", OneKey.as_view()),
    path("credentials/", Credentials.as_view()),
    path("credentials/<int:id>/accept/", Deciding.as_view()),
    path("credentials/<int:id>/decline/", Deciding.as_view(accepts=False)),
]
