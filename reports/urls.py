from django.urls import path

from reports.views import delivery, reports

urlpatterns = [
    path("reports/", reports.ReportPage.as_view(), name="report"),
    path("reports/<slug:name>/", reports.ReportPage.as_view(), name="report"),
    path("feed/", delivery.Messages.as_view(), name="feed"),
    path("flat-files/", delivery.FlatFiles.as_view(), name="flat-files"),
    path("flat-files/format/", delivery.ChooseFormat.as_view(), name="flat-file-format"),
    path("flat-files/<date:date>/", delivery.DownloadOwn.as_view(), name="flat-file"),
]
