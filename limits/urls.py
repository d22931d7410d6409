from django.urls import path

from limits import views

urlpatterns = [
    path("limits/", views.Limits.as_view(), name="limits"),
    path("limits/set/", views.SetLimit.as_view(), name="limit-set"),
    path("limits/cut/", views.CutCounterparty.as_view(), name="limit-cut"),
    path("limits/<int:pk>/withdraw/", views.WithdrawChange.as_view(), name="limit-withdraw"),
]
