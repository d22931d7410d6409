from django.urls import path

from setfx.identity import views

urlpatterns = [
    path("logo.png", views.Logo.as_view(), name="logo"),
]
