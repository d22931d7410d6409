from django.contrib.auth.views import LogoutView
from django.urls import path

from setfx.access.views import account, entering, reviews

urlpatterns = [
    path("login/", entering.LogIn.as_view(), name="login"),
    path("login/code/", entering.GiveCode.as_view(), name="login-code"),
    path("login/enrol/", entering.EnrolFirst.as_view(), name="login-enrol"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password/", account.ChangePassword.as_view(), name="password"),
    path("password/forgot/", account.Forgot.as_view(), name="forgot-password"),
    path("password/choose/", account.ChoosePassword.as_view(), name="choose-password"),
    path("second-factor/", account.OwnFactor.as_view(), name="second-factor"),
    path("access/", reviews.WhoHasAccess.as_view(), name="access"),
    path("access-reviews/", reviews.Reviews.as_view(), name="access-reviews"),
    path("access-reviews/open/", reviews.Open.as_view(), name="access-review-open"),
    path("access-reviews/<int:pk>/", reviews.OneReview.as_view(), name="access-review"),
    path("access-reviews/<int:pk>/keep/", reviews.Keep.as_view(), name="access-review-keep"),
    path("access-reviews/<int:pk>/revoke/", reviews.Revoke.as_view(), name="access-review-revoke"),
    path("access-reviews/<int:pk>/sign/", reviews.SignOff.as_view(), name="access-review-sign"),
    path("users/invite/", account.InviteSeveral.as_view(), name="users-invite"),
    path("users/<int:pk>/access/", account.Access.as_view(), name="user-access"),
    path("users/<int:pk>/invite/", account.Invite.as_view(), name="user-invite"),
    path("users/<int:pk>/unlock/", account.Unlock.as_view(), name="user-unlock"),
    path(
        "users/<int:pk>/remove-factor/", account.RemoveFactor.as_view(), name="user-remove-factor"
    ),
]
