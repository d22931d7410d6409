from django.urls import path

from setfx.demo import views

urlpatterns = [
    path("demo/enter/", views.EnterAs.as_view(), name="demo-enter"),
    path("demo/mail/", views.SendMail.as_view(), name="demo-mail"),
    path("demo/clock/", views.MoveClock.as_view(), name="demo-clock"),
]
