"""Files that show who quoted. Each download is logged."""

from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from curves.models import Publication, Submission
from setfx.audit.services import record_look
from setfx.core.roles import SUPERVISORS
from setfx.web.downloads import download
from setfx.web.views import Page


class DownloadEvidence(Page):
    roles = SUPERVISORS
    title = _("Download the evidence")

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        publication = get_object_or_404(Publication, pk=kwargs["pk"])
        record_look(request, publication)
        return download(publication.evidence_name, publication.evidence_file, "application/json")


class DownloadOriginal(Page):
    roles = SUPERVISORS
    title = _("Download the original")
    field = "original"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        with_file = Submission.objects.exclude(**{self.field: None})
        submission = get_object_or_404(with_file, pk=kwargs["pk"])
        record_look(request, submission)
        file = getattr(submission, self.field)
        return download(file.name, bytes(file.content), "application/octet-stream")


class DownloadProof(DownloadOriginal):
    title = _("Download the evidence file")
    field = "proof"
