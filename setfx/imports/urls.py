from django.urls import path

from setfx.imports.views import files, trm

urlpatterns = [
    path("imports/", files.Imports.as_view(), name="imports"),
    path("imports/<int:pk>/", files.Job.as_view(), name="import-job"),
    path("imports/<slug:name>/", files.Bring.as_view(), name="import"),
    path(
        "imports/<slug:name>/template.<slug:kind>", files.Template.as_view(), name="import-template"
    ),
    path("trm/", trm.Rates.as_view(), name="trm"),
    path("trm/add/", trm.TypeRate.as_view(), name="trm-add"),
    path("trm/source/", trm.SetSource.as_view(), name="trm-source"),
]
