from importlib import import_module

from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.generic import RedirectView
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from curves.views.board import Board
from limits.views.matrix import Matrix
from matching.api.orders import Orders
from matching.views.replay import OrderLife, Replay
from matching.views.trading import StaffBook
from reports.integrity.views import Verify
from reports.views.as_of import AsOf
from setfx.access.views.entering import LogIn
from setfx.audit.views import OneEvent, Trail
from setfx.identity.views import EditIdentity
from setfx.interventions.views import Waiting
from setfx.notices import banner
from setfx.portal import views as portal
from setfx.portal.member.views import Dossier, MemberPage
from setfx.portal.metrics import Metrics
from setfx.web.api.schema import Generator
from setfx.web.records import REGISTRY

handler400 = "setfx.web.errors.bad_request"
handler403 = "setfx.web.errors.forbidden"
handler404 = "setfx.web.errors.not_found"
handler500 = "setfx.web.errors.server_error"

_APPS = [
    "setfx.members",
    "setfx.circulars",
    "setfx.identity",
    "setfx.schedule",
    "limits",
    "matching",
    "matching.regional",
    "curves",
    "curves.mailbox",
    "reports",
    "reports.rehearsals",
    "reports.settlement",
    "setfx.imports",
]
_WITH_RECORD_PAGES = [
    *("setfx.members", "setfx.schedule", "setfx.notices", "limits", "matching"),
    *("matching.regional", "curves", "reports", "setfx.interventions"),
]

api: list[URLPattern | URLResolver] = [
    path("schema/", SpectacularAPIView.as_view(generator_class=Generator), name="api-schema"),
    path(
        "docs/",
        SpectacularSwaggerSplitView.as_view(
            url_name="api-schema", template_name="portal/api_docs.html"
        ),
        name="api-docs",
    ),
    *(
        path("", include(f"{app}.api"))
        for app in [
            "setfx.audit",
            *_APPS,
            "reports.surveillance",
            "setfx.notices",
            "setfx.interventions",
            "setfx.access",
            "setfx.portal",
        ]
    ),
]

for _app in _WITH_RECORD_PAGES:
    import_module(f"{_app}.admin")

records: list[URLPattern] = [
    path("", portal.StaffHome.as_view(), name="index"),
    *(url for pages in REGISTRY.values() for url in pages.urls()),
]
staff: list[URLPattern | URLResolver] = [
    path("login/", LogIn.as_view()),
    path("members/member/<int:pk>/change/", MemberPage.as_view()),
    path("members/member/<member:code>/", MemberPage.as_view(), name="member"),
    path("members/member/<member:code>/<slug:section>/", MemberPage.as_view(), name="member"),
    path("dossier/", Dossier.as_view(), name="dossier"),
    path("board/", Board.as_view(), name="board"),
    path("books/", StaffBook.as_view(), name="books"),
    path("books/<slug:book>/", StaffBook.as_view(), name="books"),
    path("matrix/", Matrix.as_view(), name="matrix"),
    path("waiting/", Waiting.as_view(), name="waiting"),
    path("identity/", EditIdentity.as_view(), name="identity"),
    path("audit/", Trail.as_view(), name="audit"),
    path("audit/<int:pk>/", OneEvent.as_view(), name="audit-event"),
    path("as-of/", AsOf.as_view(), name="as-of"),
    path("verification/", Verify.as_view(), name="verification"),
    path("replay/", Replay.as_view(), name="replay"),
    path("replay/orders/<int:pk>/", OrderLife.as_view(), name="order-life"),
    path("", include("reports.surveillance.urls")),
    re_path(r"^password_change/", RedirectView.as_view(pattern_name="password")),
    re_path(r"^\w+/$", RedirectView.as_view(pattern_name="admin:index")),
]

urlpatterns = [
    # Routes are tried in order, so the busiest come first.
    path("api/v1/orders/", Orders.as_view()),
    path("announced/", banner.poll, name="announced"),
    path("", portal.MemberHome.as_view(), name="home"),
    path("metrics", Metrics.as_view()),
    path("clock/", portal.Clock.as_view(), name="clock"),
    path("search/", portal.Search.as_view(), name="search"),
    path("language/", set_language, name="language"),
    path("api/v1/", include(api)),
    path("admin/", include(staff)),  # before the records, since a member's page replaces its own
    path("admin/", include((records, "admin"))),
    *(
        path("", include(f"{app}.urls"))
        for app in [*_APPS, "setfx.notices", "setfx.access", "setfx.demo"]
    ),
]
