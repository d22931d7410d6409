from django.urls import path

from setfx.circulars import views

urlpatterns = [path("parameters/", views.Parameters.as_view(), name="parameters")]
