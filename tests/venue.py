"""A small venue, and shorthand for what people do in it. It all goes through the real services."""

import csv
import threading
from datetime import date, time, timedelta
from decimal import Decimal
from itertools import count, permutations

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.utils import translation
from rest_framework.test import APIClient
from stdnum.co import nit

from curves.method.submission import Entry
from curves.services import submissions
from limits import services as limits
from matching.models import Order
from matching.regional import services as regional
from matching.regional.models import Partner, PartnerUser
from matching.services import orders, registration
from matching.services.deals import Deal
from matching.services.prices import set_reference_price
from matching.services.tickets import Ticket
from matching.session import inbox, server
from matching.session.session import Session
from matching.steps import lapse_requests
from reports.integrity import services as integrity
from reports.surveillance.models import Alert
from reports.surveillance.services import surveil
from setfx.circulars.selectors import changes_limits
from setfx.circulars.services import drafts, publishing
from setfx.core import clock, models
from setfx.core.periods import moment
from setfx.core.refusals import Refusal
from setfx.core.roles import MEMBER_ROLES, STAFF_ROLES
from setfx.demo.travel import set_clock
from setfx.members.models import Member, Module, User
from setfx.members.services import members, users
from setfx.schedule import follow_ups, runner
from setfx.schedule.days import current_day

TODAY = date(2026, 3, 10)
MILLION = 1_000_000
CODES = ("CEIB", "ROBL", "GUAD")
_ids = count(1)


class Venue:
    """CEIB and ROBL clear, up to 5 million each. Every pair has 20 million in both pools."""

    tokens = {}

    def __init__(self):
        self._engine = None
        self._stop = threading.Event()

    @classmethod
    def found(cls):
        start = moment(date(2026, 1, 1), time(18))
        models.Venue.objects.create(
            is_demo=True, clock_offset=start - clock.now(), founded_at=start
        )
        venue = cls()
        for name, role in [
            *((role.value, role) for role in STAFF_ROLES),
            ("operator2", "operator"),
        ]:
            venue.hire(name, role, None)
        for code in CODES:
            venue.admit(code, clears=code != "GUAD")
        for grantor, counterparty in permutations(CODES, 2):
            for pool in ("spot", "forward"):
                venue.limit(grantor, counterparty, 20 * MILLION, pool)
        for code in ("CEIB", "ROBL"):
            venue.limit(None, code, 5 * MILLION, "clearing")
        set_reference_price(price=Decimal(3700), actor=venue.user("operator"), reason="Opening")
        return venue

    def hire(self, username, role, member):
        system = User.objects.system()
        user = users.create_user(username=username, roles=[role], member=member, actor=system)
        self.tokens[username] = users.issue_key(user=user, name="tests", actor=system)[1]

    def admit(self, code, clears=False):
        number = str(999_000_000 + next(_ids))
        member = members.create_member(
            code=code,
            name=f"Banco {code.title()}",
            nit=number + nit.calc_check_digit(number),
            kind="bank",
            modules=[m for m in Module.values if clears or m != "clearing"],
            actor=self.user("operator"),
        )
        for role in MEMBER_ROLES:
            self.hire(f"{code.lower()}.{role}", role, member)
        return member

    def user(self, username):
        return User.objects.select_related("member").get(username=username.lower())

    def member(self, code):
        return Member.objects.get(code=code)

    def at(self, text, on=None):
        """Move the clock. With no date given, it stays on the same day, or starts on TODAY."""
        on = on or max(TODAY, clock.today())
        self.rewind(moment(on, time.fromisoformat(text)))
        return current_day(clock.now())

    def rewind(self, to):
        if to >= clock.now():
            return set_clock(to)
        with connection.cursor() as cursor:
            cursor.execute("SET session_replication_role = replica")
            cursor.execute("UPDATE core_venue SET clock_offset = %s - clock_timestamp()", [to])
            cursor.execute("RESET session_replication_role")
        return None

    def api(self, username=None):
        client = APIClient(headers={"Accept-Language": "en"})
        client.default_format = "json"
        if username:
            client.credentials(HTTP_AUTHORIZATION=f"Bearer {self.tokens[username.lower()]}")
        return client

    def browser(self, username=None, language="en"):
        client = Client(headers={"Accept-Language": language})
        if username:
            client.force_login(self.user(username))
        return client

    def limit(self, grantor, counterparty, amount, pool="spot", **options):
        return limits.set_limit(
            pool=pool,
            grantor=grantor and self.member(grantor),
            counterparty=self.member(counterparty),
            amount=amount,
            actor=self.user(f"{grantor}.risk" if grantor else "operator"),
            **options,
        )[0]

    def cut(self, code, counterparty):
        return limits.cut_counterparty(
            member=self.member(code),
            counterparty=self.member(counterparty),
            actor=self.user(f"{code}.risk"),
        )

    def suspend(self, code, suspended=True):
        operator = self.user("operator")
        members.set_suspended(
            member=self.member(code), suspended=suspended, actor=operator, reason="Inquiry"
        )

    def submit(self, code, side, price="3700.00", amount=MILLION, book="spot", **conditions):
        """Store an order, and leave it in the inbox."""
        ticket = Ticket(f"o{next(_ids)}", book, side, Decimal(price), amount, **conditions)
        (outcome,) = orders.submit_orders(tickets=[ticket], actor=self.user(f"{code}.trader"))
        if isinstance(outcome, Refusal):
            raise outcome
        return outcome.order

    def order(self, *args, **kwargs):
        """Store an order, and have a freshly rebuilt session run it."""
        order = self.submit(*args, **kwargs)
        self.drain()
        return Order.objects.get(pk=order.pk)

    def drain(self):
        while day := server.unfinished_day(clock.now()):
            session = Session(day)
            while not session.has_ended and session.work():
                pass
            if not session.has_ended:
                break

    def quote(self, code, *quotes):
        """Each quote is (tenor, side, points), with an amount if that isn't 5 million."""
        entries = [Entry(t, s, Decimal(p), *(a or [5 * MILLION])) for t, s, p, *a in quotes]
        trader = self.user(f"{code}.trader")
        return submissions.submit_quotes(source=entries, via="api", actor=trader)

    def forward(self, buyer, seller, points, amount=MILLION, tenor="1M", confirm=True, **terms):
        points = Decimal(points)
        terms |= {"counterparty": seller, "tenor": tenor, "points": points}
        deal = Deal("ndf", "buy", amount, 3700 + points, **terms)
        trade, _new = registration.register_trade(deal=deal, actor=self.user(f"{buyer}.trader"))
        return self.confirm(trade) if confirm else trade

    def confirm(self, trade):
        return registration.confirm_trade(trade=trade, actor=self.user(f"{trade.seller}.trader"))

    def ask(self, verb, trade, *codes, **body):
        """Each member's back office asks for something on a trade. Gives the last answer."""
        needs_a_reason = verb in {"annul", "correct", "modify", "terminate"}
        body = {"reason": "Wrong amount"} | body if needs_a_reason else body
        url = f"/api/v1/trades/{trade}/{verb}/"
        answers = [self.api(f"{code}.backoffice").post(url, body) for code in codes]
        return answers[-1]

    def propose(self, **terms):
        return self.api("operator").post("/api/v1/interventions/", {"reason": "A slip"} | terms)

    def decide(self, verb="approve", who="operator2", pk=None):
        """Decide an intervention: by default, the latest."""
        client = self.api(who)
        pk = pk or client.get("/api/v1/interventions/").json()["results"][0]["id"]
        return client.post(f"/api/v1/interventions/{pk}/{verb}/")

    def intervene(self, **terms):
        """Propose and approve. Gives what the operators were shown: (before, after) by figure."""
        proposed = self.propose(**terms)
        assert proposed.status_code == 201, proposed.json()
        approved = self.decide(pk=proposed.json()["id"])
        assert approved.status_code == 200, approved.json()
        return {e["what"]: (e["before"], e["after"]) for e in proposed.json()["effects"]}

    def trade(self, code):
        return self.api("compliance").get(f"/api/v1/trades/{code}/").json()

    def load(self, kind, content, who="operator", **options):
        """Import a file by API."""
        file = SimpleUploadedFile(kind, content.encode() if isinstance(content, str) else content)
        body = {"file": file, "reason": "Moving in"} | options
        return self.api(who).post(f"/api/v1/imports/{kind}/", body, format="multipart")

    def payments(self, code, on):
        answer = self.api(f"{code}.backoffice").get(f"/api/v1/payments/?date={on}").json()
        return [(row["code"], row["currency"], row["amount"]) for row in answer["results"]]

    def notices(self, username):
        return [notice.texts["en"] for notice in self.user(username).notices.order_by("id")]

    def register(self, code, confirm=True, **terms):
        """Gives the trade's code. One with a member is confirmed."""
        terms = {"product": "spot", "side": "buy", "amount": MILLION, "price": "3700.00"} | terms
        answer = self.api(f"{code}.trader").post("/api/v1/trades/", terms)
        assert answer.status_code == 201, answer.json()
        if confirm and "counterparty" in terms:
            assert self.ask("confirm", answer.json()["code"], terms["counterparty"]).data["code"]
        return answer.json()["code"]

    def report(self, name, on=TODAY, member=None):
        """The rows of a report's first table."""
        query = {"since": on} | ({"member": member} if member else {})
        text = self.api("compliance").get(f"/api/v1/reports/{name}.csv", query).getvalue()
        lines = text.decode("utf-8-sig").split("\r\n\r\n")[0].splitlines()
        return list(csv.DictReader(lines[bool(member) :]))

    def curve(self, tenor="1M", on=TODAY):
        return self.api().get(f"/api/v1/curves/{on}/").json()["tenors"][tenor]

    def run_until(self, text, on=None):
        self.at(text, on)
        self.catch_up()

    def faults(self):
        """What `setfx verify` would report."""
        with translation.override("en"):
            return [
                str(f) for check in integrity.all_checks([]) for f in integrity.run_check(check)
            ]

    def feed(self, code):
        return self.api(f"{code}.backoffice").get("/api/v1/feed/?limit=1000").json()["results"]

    def flat_file(self, code, on=TODAY):
        return self.api(f"{code}.backoffice").get(f"/api/v1/flat-files/{on}/")

    def partner(self, url, code="CL", currency="CLP", desks=("mesa",)):
        """Set a partner system up, and give its first user."""
        operator = self.user("operator")
        record = Partner(code=code, name=code, currency=currency, url=url)
        system = regional.save(record=record, actor=operator)
        blanks = [PartnerUser(partner=system, username=name, name=name) for name in desks]
        saved = [regional.save(record=blank, actor=operator) for blank in blanks]
        return saved[0]

    def draft(self, changes=(), values=None, author="operator", **heading):
        """A circular's draft. Unless told otherwise, it comes into force in a week."""
        usual = {"subject": "Notice", "text": "Text", "signer": "General manager"}
        usual["effective_on"] = clock.today() + timedelta(days=7)
        actor = self.user(author)
        draft = drafts.draft_circular(actor=actor, **usual | heading)
        if changes:
            draft = drafts.change_articles(circular=draft, changes=changes, actor=actor)
        if values:
            draft = drafts.set_parameters(circular=draft, values=values, actor=actor)
        return draft

    def approve(self, draft):
        return publishing.approve_circular(circular=draft, actor=self.user("operator2"))

    def publish(self, circular, **options):
        return publishing.publish_circular(
            circular=circular, actor=self.user("operator"), **options
        )

    def enact(self, *parts, **heading):
        """Draft, approve and publish a circular, with a bulletin if it needs one."""
        draft = self.draft(*parts, **heading)
        if changes_limits(draft):
            same = {"accompanies": draft, "effective_on": draft.effective_on}
            self.approve(self.draft(kind="normative_bulletin", **same))
        return self.publish(self.approve(draft))

    def alert(self):
        """Have a trade registered far from the market, and give the alert that it raises."""
        self.register("GUAD", price="3990.00", client={"name": "Flores", "other_id": "1"})
        surveil(on=clock.today(), actor=User.objects.system())
        return Alert.objects.filter(detector="off_market").latest("id")

    def catch_up(self):
        """Do what the workers would: run the session, then each step that is due."""
        if not self._engine:
            self.drain()
        self.run_steps()

    def run_steps(self, at=None):
        """Do what the workers would, but for the engine's."""
        if at:
            self.at(at)
        follow_ups.settle_all()
        lapse_requests(clock.now())
        for _ in range(9):
            for run in runner.ready_steps(clock.now()):
                runner.run_step(run.pk)

    def start_engine(self):
        """Run the real session loop on a connection of its own, as its worker does."""
        self._stop.clear()
        self._engine = threading.Thread(target=server.serve, args=[self._stop.is_set])
        self._engine.start()

    def stop_engine(self):
        if self._engine:
            self._stop.set()
            inbox.wake()
            self._engine.join()
            self._engine = None
