from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from curves.files import curve_table
from curves.models import Correction, CorrectionOffer, Overdue, Publication, Submission, Subscriber
from curves.selectors.submissions import submissions
from curves.services.corrections import approval_refusal
from curves.views import board, corrections, downloads, explanation, quoting, subscribers
from setfx.audit.admin import TrackedPages
from setfx.audit.services import record_look
from setfx.core.roles import user_of
from setfx.core.tables import Column, Link, Table
from setfx.web.records import RecordPages


class SubmissionPages(RecordPages):
    model = Submission
    intro = board.Board.intro
    empty = _("Submissions appear here as members quote, during the window.")
    columns = quoting.RECEIPT_COLUMNS[:-1]
    more_columns = (quoting.RECEIPT_COLUMNS[-1], "entered_at", "evidence", "proof")
    filter_fields = ("received_at", "kind", "channel", "member")
    search_fields = ("member__code", *quoting.Sent.search_fields)
    list_pages = {"add": board.RelayQuotes, "withdraw": board.RelayWithdrawal}
    record_pages = {"original": downloads.DownloadOriginal, "proof": downloads.DownloadProof}

    def rows(self, request: HttpRequest) -> QuerySet[Submission]:
        return submissions()

    def offers(self, name: str, record: Submission) -> bool:
        return getattr(record, name) is not None

    def record_tables(self, request: HttpRequest, record: Submission) -> list[Table]:
        badge = quoting.standing_badge(record)
        return [quoting.quotes_table(record, badge.text if badge else "")]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request, record)


class PublicationPages(RecordPages):
    model = Publication
    empty = _("The first curve is published after the first quote window.")
    columns = (
        Column(_("Date"), lambda publication: publication.day_id),
        "version",
        "stage",
        "is_correction",
        "published_at",
        "spot",
        "is_imported",
    )
    filter_fields = ("stage", "is_correction", "published_at")
    search_fields = ("day__date",)
    record_pages = {
        "explain": explanation.Explanation,
        "evidence": downloads.DownloadEvidence,
        "correct": corrections.Propose,
    }

    def rows(self, request: HttpRequest) -> QuerySet[Publication]:
        return Publication.objects.defer("evidence", "outcome")

    def offers(self, name: str, record: Publication) -> bool:
        newer = Publication.objects.filter(day=record.day_id, version__gt=record.version)
        return not record.is_imported and (name != "correct" or not newer.exists())

    def record_tables(self, request: HttpRequest, record: Publication) -> list[Table]:
        return [curve_table(record)]


def _result(correction: Correction) -> Link | None:
    if correction.result is None:
        return None
    url = reverse("admin:curves_publication_change", args=[correction.result_id])
    return Link(str(correction.result), url)


_STATE = Column(
    _("State"), lambda it: _("Lapsed") if it.has_lapsed else it.get_status_display(), field="status"
)


class CorrectionPages(TrackedPages):
    model = Correction
    empty = _("To correct a curve, open its publication and choose “Propose a correction”.")
    columns = ("base", _STATE, "reason", "proposed_by", "decided_by")
    more_columns = (Column(_("Published as"), _result),)
    related = ("base", "proposed_by", "decided_by", "result")
    filter_fields = ("status",)
    search_fields = ("reason", "base__day__date")
    record_pages = {"approve": corrections.Approve, "reject": corrections.Reject}

    def offers(self, name: str, record: Correction) -> bool:
        return record.status == Correction.Status.PROPOSED

    def pages_offered(self, request: HttpRequest, record: Correction) -> dict[str, Any]:
        pages = super().pages_offered(request, record)
        if "approve" in pages and approval_refusal(record, user_of(request)):
            pages.pop("approve", None)
        return pages

    def record_tables(self, request: HttpRequest, record: Any) -> list[Table]:
        return [*corrections.comparison(record), *super().record_tables(request, record)]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request, record)


class CorrectionOfferPages(TrackedPages):
    model = CorrectionOffer
    empty = _(
        "When a final curve's trades change after it has gone out, its correction is offered here."
    )
    columns = ("day", "at", "status")
    related = ("day",)
    filter_fields = ("status",)
    search_fields = ("day__date",)
    record_pages = {"propose": corrections.ProposeOffered, "decline": corrections.DeclineOffered}

    def offers(self, name: str, record: CorrectionOffer) -> bool:
        return record.status == CorrectionOffer.Status.OPEN

    def record_tables(self, request: HttpRequest, record: Any) -> list[Table]:
        return [*corrections.offered_comparison(record), *super().record_tables(request, record)]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        if record:
            record_look(request, record)


class OverduePages(RecordPages):
    model = Overdue
    intro = _("Each was received in the window, and the venue finished it after the grace.")
    empty = _("The venue has finished every submission in time.")
    columns = ("received_at", "member", "entered_at", "actor", "original")
    related = ("member", "actor", "original")
    search_fields = ("member__code",)
    record_pages = {"propose": corrections.ProposeOverdue}

    def record_tables(self, request: HttpRequest, record: Overdue) -> list[Table]:
        return [Table(quoting.QUOTE_COLUMNS, record.entries, _("It holds no quotes."))]

    def on_look(self, request: HttpRequest, record: Any = None) -> None:
        record_look(request, record)


class SubscriberPages(TrackedPages):
    model = Subscriber
    empty = _(
        "Nobody gets the curve by e-mail yet. An operator adds price vendors and others here."
    )
    columns = ("name", "email", "wants_preliminary", "is_active", "since")
    filter_fields = ("is_active",)
    search_fields = ("name", "email")
    list_pages = {"add": subscribers.AddSubscriber}
    record_pages = {"edit": subscribers.EditSubscriber}
