from django.urls import path

from reports.surveillance.views import alerts, cases, thresholds

urlpatterns = [
    path("alerts/", alerts.Alerts.as_view(), name="alerts"),
    path("alerts/assign/", alerts.AssignSeveral.as_view(), name="alerts-assign"),
    path("alerts/<int:pk>/", alerts.AlertPage.as_view(), name="alert"),
    path("alerts/<int:pk>/assign/", alerts.Assign.as_view(), name="alert-assign"),
    path("alerts/<int:pk>/note/", alerts.Annotate.as_view(), name="alert-note"),
    path("alerts/<int:pk>/dismiss/", alerts.Dismiss.as_view(), name="alert-dismiss"),
    path("alerts/<int:pk>/escalate/", alerts.Escalate.as_view(), name="alert-escalate"),
    path("cases/", cases.Cases.as_view(), name="cases"),
    path("cases/open/", cases.Open.as_view(), name="case-open"),
    path("cases/<int:pk>/", cases.CasePage.as_view(), name="case"),
    path("cases/<int:pk>/pack/", cases.Pack.as_view(), name="case-pack"),
    path("cases/<int:pk>/note/", cases.Annotate.as_view(), name="case-note"),
    path("cases/<int:pk>/close/", cases.Close.as_view(), name="case-close"),
    path("thresholds/", thresholds.ThresholdList.as_view(), name="thresholds"),
    path("thresholds/<slug:threshold>/", thresholds.SetThreshold.as_view(), name="threshold"),
]
