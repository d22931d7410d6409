from django.urls import path

from reports.rehearsals import views

urlpatterns = [
    path("circulars/<int:pk>/rehearse/", views.Rehearse.as_view(), name="circular-rehearse"),
    path("rehearsals/<int:pk>/", views.RehearsalPage.as_view(), name="rehearsal"),
]
