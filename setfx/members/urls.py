from django.urls import path

from setfx.members.views import credentials, users

urlpatterns = [
    path("users/", users.Users.as_view(), name="users"),
    path("users/add/", users.AddUser.as_view(), name="user-add"),
    path("users/<int:pk>/edit/", users.EditUser.as_view(), name="user-edit"),
    path("users/<int:pk>/password/", users.SetPassword.as_view(), name="user-password"),
    path("keys/", users.Keys.as_view(), name="keys"),
    path("keys/add/", users.IssueKey.as_view(), name="key-add"),
    path("keys/<int:pk>/revoke/", users.RevokeKey.as_view(), name="key-revoke"),
    path("credentials/", credentials.Credentials.as_view(), name="credentials"),
    path("credentials/<int:pk>/accept/", credentials.Accept.as_view(), name="credential-accept"),
    path("credentials/<int:pk>/decline/", credentials.Decline.as_view(), name="credential-decline"),
]
