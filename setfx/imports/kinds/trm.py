from operator import attrgetter

from django.utils.translation import gettext_lazy as _

from reports.settlement.rate_files import RATES, read_rates
from reports.settlement.review import days_lacking, questions_in, review
from setfx.core.tables import Badge, Column
from setfx.core.words import Message
from setfx.files.sheets.reading import MAX_CELLS
from setfx.imports.kinds.base import Importer, Progress, Sheets
from setfx.interventions.models import Intervention
from setfx.interventions.rates import load_rates


class OfficialRates(Importer):
    name = "trm"
    title = _("Official TRM")
    intro = _(
        "A file of datos.gov.co or of the Banco de la República, unedited: CSV, xlsx or JSON. "
        "Each date is the one on which the rate is in force."
    )
    columns = [
        Column(_("In force on"), attrgetter("date")),
        Column(_("Official TRM"), attrgetter("rate"), numeric=True),
        Column(_("In place of"), attrgetter("stored"), numeric=True),
        Column(_("Warning"), lambda r: (why := r.doubt or r.question) and Badge(why, "warn")),
    ]
    most_at_once = MAX_CELLS  # it is one statement, however long

    @classmethod
    def template(cls) -> Sheets:
        return [("TRM", [RATES.template])]

    def read(self, data: bytes) -> None:
        self.rates, remarks = read_rates(data)
        self.new = sorted(review(self.rates), key=lambda r: (bool(r.doubt), r.date), reverse=True)
        self.known, self.questions = len(self.rates) - len(self.new), questions_in(self.new)
        self.questions += [each.message for each in remarks if each.code == "dates_in_doubt"]
        self.questions += days_lacking(self.rates)
        self.remarks = [each for each in remarks if each.code != "dates_in_doubt"]
        if doubted := sum(bool(each.doubt) for each in self.new):
            text = _("Rates in doubt: %(count)s. None is loaded until a second operator approves.")
            self.needs_a_second_operator, self.notes = True, [Message(text, count=doubted)]

    def apply(self, reason: str, progress: Progress) -> Intervention | None:
        waiting = load_rates(rates=self.rates, actor=self.actor, reason=reason).waiting
        self.notes = self.notes if waiting else []
        return waiting
