from django.urls import path

from matching.regional import views

urlpatterns = [path("regional/", views.Regional.as_view(), name="regional")]
