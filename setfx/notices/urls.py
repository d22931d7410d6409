from django.urls import path

from setfx.notices import views

urlpatterns = [
    path("notices/", views.Notices.as_view(), name="notices"),
    path("notices/<int:pk>/read/", views.MarkRead.as_view(), name="notices-read"),
]
