from django.urls import path

from setfx.schedule import views

urlpatterns = [
    path("healthz", views.healthz),
    path("calendar/", views.Calendar.as_view(), name="calendar"),
    path("calendar/<int:year>/", views.Calendar.as_view(), name="calendar"),
]
