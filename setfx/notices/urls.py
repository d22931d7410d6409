from django.urls import path

from setfx.notices import views

urlpatterns = [
    path("announcements/", views.Announcements.as_view(), name="announcements"),
    path("announcements/send/", views.Announce.as_view(), name="announce"),
    path(
        "announcements/<int:pk>/withdraw/", views.Withdraw.as_view(), name="announcement-withdraw"
    ),
    path("notices/", views.Notices.as_view(), name="notices"),
    path("notices/<int:pk>/read/", views.MarkRead.as_view(), name="notices-read"),
]
