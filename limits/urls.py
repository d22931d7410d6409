from django.urls import path

from limits.views import desk, importing

urlpatterns = [
    path("limits/", desk.Limits.as_view(), name="limits"),
    path("limits/history/", desk.LimitHistory.as_view(), name="limit-history"),
    path("limits/set/", desk.SetLimit.as_view(), name="limit-set"),
    path("limits/cut/", desk.CutCounterparty.as_view(), name="limit-cut"),
    path("limits/<int:pk>/withdraw/", desk.WithdrawChange.as_view(), name="limit-withdraw"),
    path("limits/file.<slug:kind>", importing.LimitsFile.as_view(), name="limits-file"),
    path("limits/import/", importing.Import.as_view(), name="limits-import"),
    path("limits/import/apply/", importing.ApplyImport.as_view(), name="limits-apply"),
]
