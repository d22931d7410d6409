"""What must hold after each simulated day.

What stands is worked out here from the trades' rows and events, with none of the venue's sums.
"""

import csv
import io
import json
from collections import Counter
from datetime import date, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from importlib.util import find_spec

from pypdf import PdfReader

from curves.models import Publication
from limits.selectors import credit_at
from matching.engine.playback import Playback
from matching.lifecycle import consents
from matching.models import Consent, JournalEntry, Trade
from matching.selectors.market import reference_price
from reports.flat_file import layout
from reports.integrity import services as integrity
from reports.models import FeedMessage
from setfx.core import clock
from setfx.core.display import show
from setfx.core.periods import date_of, moment
from setfx.notices.models import Notice
from setfx.schedule import days
from setfx.schedule.models import Day
from tests.venue import CODES, TODAY

SIGNS = {5: 1, 42: 0, 50: -1, 52: -1}


def of_the_day(sim, on):
    day = Day.objects.get(date=on)
    of_its_figures = totals, statistics, limits, earlier_days, rehearsal, payments
    of_its_figures += (curve,) * (on not in sim.curves_to_correct)
    for check in (steps, record, requests, files, *of_its_figures):
        try:
            sim.faults += [f"{on} {check.__name__}: {fault}" for fault in check(sim.venue, day)]
        except Exception as error:
            sim.faults.append(f"{on} {check.__name__} raised {error!r}")


def steps(venue, day):
    for run in day.steps.exclude(status="done"):
        yield f"{run.name} is {run.status} {run.error}"
    # Only an absurd reference price leaves a cross with no price, and nothing else is left over.
    for leftover in day.leftovers.all() if hasattr(day, "leftovers") else ():
        if "would not be above zero" not in leftover.causes["en"]:
            yield f"{leftover.key} was set aside: {leftover.causes['en']}"


def record(venue, day):
    for check in integrity.all_checks([]):
        yield from map(show, integrity.run_check(check))


def requests(venue, day):
    """What has ended asks nobody for an answer, and the member of one that lapsed was told."""
    asking = Notice.objects.filter(is_read=False).exclude(ends_at__lte=clock.now())
    topics, told = set(asking.values_list("topic", flat=True)), Notice.objects.values_list("topic")
    for request in Consent.objects.exclude(status="asked"):
        if f"consent {request.pk}" in topics:
            yield f"{request} has ended, and still asks"
        if request.has_lapsed and not told.filter(topic=f"consent {request.pk} lapsed"):
            yield f"{request} lapsed untold"
    yield from (f"{request} is past its time" for request in consents.lapsed(day.ends_at))


def fetch(client, url):
    answer = client.get(url)
    assert answer.status_code == 200, (url, answer.status_code, answer.getvalue()[:300])
    return answer.getvalue()


def files(venue, day):
    staff, office = venue.api("compliance"), venue.browser("ceib.backoffice")
    reports = ["bulletin.{}?", "trm.{}?", "regulator.{}?"]
    reports += [f"statement.{{}}?member={code}&" for code in CODES]
    wanted = [
        (staff, f"/api/v1/reports/{name.format(kind)}since={day}")
        for name in reports
        for kind in ("pdf", "xlsx")
    ]
    wanted += [(office, f"/curve/{day}.{kind}") for kind in ("pdf", "xlsx", "csv", "json")]
    own = [trade for trade in made(day.date) if "CEIB" in map(str, trade.members)]
    own.sort(key=lambda t: -len(t.client_name + "".join(e.reason for e in t.events.all())))
    wanted += [(office, f"/trades/{trade}/confirmation.pdf") for trade in own[:2]]
    for client, url in wanted:
        try:
            content = fetch(client, url)
            assert ".pdf" not in url or PdfReader(io.BytesIO(content)).pages
        except Exception as error:
            yield f"{url} does not render: {error!r}"[:300]


def made(on=None):
    trades = Trade.objects.filter(events__kind="made", **({"day": on} if on else {}))
    return list(trades.select_related("buyer", "seller").prefetch_related("events").order_by("id"))


def happened(trade, kind, before=None):
    return any(e.kind == kind and (before is None or e.at < before) for e in trade.events.all())


def standing(trade, before=None, as_limit=False):
    """The amount of a trade, and of all that came of it, that still counts for its day."""
    if happened(trade, "split", before):
        return sum(standing(fraction, before, as_limit) for fraction in trade.fractions.all())
    if not happened(trade, "annulled", before):
        return trade.amount
    end = trade.events.get(kind="annulled")
    if getattr(end, "cause", "") not in {"modification", "termination"}:
        return 0
    left = Trade.objects.filter(replaces=trade)
    rest = sum(standing(remainder, before, as_limit) for remainder in left)
    if as_limit or date_of(end.at) != date_of(trade.original.executed_at):
        return rest + trade.amount - sum(remainder.amount for remainder in left)
    return rest if end.cause == "termination" else 0


def originals(on):
    return [trade for trade in made(on) if trade.origin not in {"split", "remainder"}]


def report(venue, name, day, table=0, member=""):
    url = f"/api/v1/reports/{name}.csv?since={day}" + f"&member={member}" * bool(member)
    text = fetch(venue.api("compliance"), url).decode("utf-8-sig")
    rows = list(csv.reader(io.StringIO(text, newline="")))
    starts = [0, *(n + 1 for n, row in enumerate(rows) if not row), len(rows) + 1]
    header, *own = rows[starts[table] + bool(member) : starts[table + 1] - 1]
    return [dict(zip(header, row, strict=True)) for row in own]


def totals(venue, day):
    """Since the first day: a trade may be annulled or split on a later one."""
    dates = Day.objects.filter(date__range=(TODAY, clock.today())).values_list("date", flat=True)
    for code in CODES:
        office = venue.api(f"{code}.backoffice")

        def everything(url, office=office):
            while url:
                page = json.loads(fetch(office, url))
                yield from page["results"]
                url = page["next"]

        blotter = [t for on in dates for t in everything(f"/api/v1/trades/?limit=1000&date={on}")]
        feed = list(everything("/api/v1/feed/?limit=1000"))
        flat = b"".join(fetch(office, f"/api/v1/flat-files/{on}/") for on in sorted(dates))
        # What was mended once today's file was due is in one that can't be fetched yet.
        kept_for_later = FeedMessage.objects.filter(member__code=code, date__gt=clock.today())
        records = list(layout.load().read(io.BytesIO(flat)))
        told = [(m["seq"], m["code"], SIGNS[m["clase_mensaje"]] * m["amount"]) for m in feed]
        filed = [
            (r["Secuencia"], r["Codigo"], SIGNS[r["Clase_mensaje"]] * r["Monto"]) for r in records
        ]
        if told[: len(told) - kept_for_later.count()] != filed or [seq for seq, *_ in told] != list(
            range(1, len(told) + 1)
        ):
            yield f"the feed of {code} has a gap, or is not its flat files"
        net = Counter()
        for _seq, trade, amount in told:
            net[trade] += amount
        if {trade: amount for trade, amount in net.items() if amount} != {
            t["code"]: t["amount"] for t in blotter if t["state"] == "standing"
        }:
            yield f"the feed of {code} is not its blotter"
        stated = sum(int(row["Volume (USD)"]) for row in report(venue, "statement", day, 0, code))
        own = sum(standing(t) for t in originals(day.date) if code in map(str, t.members))
        if stated != own:
            yield f"the statement of {code} has {stated}, and {own} stands"
    events = [e for t in Trade.objects.all() for e in t.events.all() if date_of(e.at) == day.date]
    if len(report(venue, "regulator", day)) != len(events):
        yield "the regulator's listing is not the day's events"


def statistics(venue, day):
    rows, trades = report(venue, "bulletin", day), [t for t in originals(day.date) if standing(t)]
    listed, stands = sum(int(row["Volume (USD)"]) for row in rows), sum(map(standing, trades))
    if listed != stands:
        yield f"the bulletin has {listed}, and {stands} stands"
    own = {trade.price for trade in trades if date_of(trade.executed_at) == day.date}
    prices = {Decimal(row[k]) for row in rows for k in ("Open", "High", "Low", "Close") if row[k]}
    if prices - own:
        yield f"the bulletin has prices that were not dealt that day: {prices - own}"
    for trade in trades:
        if trade.value_date < day.date and any(event.cleared for event in trade.events.all()):
            yield f"{trade} went to clearing after its value date"


def use_of(on, code):
    """By pool and counterparty, as the statement words them."""
    used = Counter()
    for trade in originals(on):
        if not trade.client_name and code in (pair := set(map(str, trade.members))):
            pool = "Spot" if trade.product in {"spot", "next_day"} else "Forward"
            is_cleared = any(event.cleared for event in trade.events.all())
            used[("Clearing", code) if is_cleared else (pool, *pair - {code})] += standing(
                trade, as_limit=True
            )
    if is_outstanding(on):
        used = Counter({key: amount for key, amount in used.items() if key[0] != "Forward"})
        end = moment(on, time.max)
        # A correction's trade has the day of the one that it replaces, so it counts from then.
        for trade in (t for t in made() if t.rules.has_points and t.day_id <= on < t.value_date):
            stood = not any(happened(trade, kind, end) for kind in ("split", "annulled"))
            if stood and not trade.client_name and code in (pair := set(trade.parties)):
                used["Forward", *pair - {code}] += standing(trade, as_limit=True)
    return +used


def is_outstanding(on):
    day = Day.objects.filter(date=on).first()
    return bool(day) and day.parameters.get("forward_limit_basis") == "outstanding"


def payments(venue, day):
    """Between members, every day's payments sum to zero in each currency, and miss no dollar."""
    if not find_spec("reports.settlement"):
        return
    totals, dollars, trades = Counter(), Counter(), {trade.code: trade for trade in made()}
    rows = [
        row | {"member": code}
        for code in CODES
        for since in (day.date + timedelta(n) for n in range(-40, 600, 90))
        for url in [f"/api/v1/payments/?date={since}&until={since + timedelta(89)}"]
        for row in json.loads(fetch(venue.api(f"{code}.backoffice"), url))["results"]
    ]
    for row in rows:
        if not trades[row["code"]].client_name:
            totals[row["date"], row["currency"]] += Decimal(row["amount"] or 0)
        if row["currency"] == "USD" and row["cause"] != "near_leg":
            dollars[row["code"]] += max(0, Decimal(row["amount"]))
    yield from moved_by_closures(rows, trades.values())
    yield from (f"{key} sums to {total}" for key, total in totals.items() if total)
    for code, trade in trades.items():
        stands = not (happened(trade, "split") or happened(trade, "annulled"))
        if trade.buyer and trade.value_date < day.date + timedelta(600):
            owed = trade.amount if stands and trade.product != "ndf" else 0
            if dollars[code] != owed:
                yield f"{code} delivers {dollars[code]}, and not {owed}"


def moved_by_closures(rows, trades):
    """No fixing or termination pays on a closed day, and each termination pays once."""
    calendar = days.calendar()
    for row in (row for row in rows if row["cause"] in {"fixing", "termination"}):
        if not calendar.is_business_day(date.fromisoformat(row["date"])):
            yield f"{row['code']} pays its {row['cause']} on a closed day"
    paid = Counter((r["code"], r["member"]) for r in rows if r["cause"] == "termination")
    ended = [trade for trade in trades if hasattr(trade, "termination")]
    if paid != Counter((trade.code, party) for trade in ended for party in trade.parties):
        yield "a termination is not paid just once"


def limits(venue, day):
    now = clock.now()
    for code in CODES:
        rows = report(venue, "statement", day, 2, code)
        stated = {(row["Pool"], row["Counterparty"]): int(row["Used"]) for row in rows}
        if stated != use_of(day.date, code):
            yield f"{code} used {stated}, and {dict(use_of(day.date, code))} stands"
        live = {
            (pool.title(), other): credit_at(pool, now).used(code, other)
            for pool in ("spot", "forward")
            for other in CODES
        } | {("Clearing", code): credit_at("spot", now).used(None, code)}
        if min(live.values()) < 0:
            yield f"the use of {code} on {now.date()} is below zero: {min(live.values())}"
        elif +Counter(live) != use_of(now.date(), code):
            yield f"the use of {code} on {now.date()} is not what stands"
    playback = Playback()
    for line in JournalEntry.objects.filter(day=day).order_by("seq").values_list("line", flat=True):
        playback.run(line)
    if any(playback.exchange.credit.used(a, b) < 0 for a in (None, *CODES) for b in CODES):
        yield "the engine's use is below zero"


def earlier_days(venue, day):
    """What was mended today has restated its own day's reports."""
    for earlier in Day.objects.filter(date__gt=TODAY, date__lt=day.date):
        yield from statistics(venue, earlier)
        yield from limits(venue, earlier)


def rehearsal(venue, day):
    """With no value changed, nothing differs."""
    if find_spec("reports.rehearsals"):
        from reports.rehearsals.running import rehearse_day

        if (result := rehearse_day(day, day.parameters)).differs:
            yield f"the day's own values give another day: {result}"


def curve(venue, day):
    """The first final curve, which no correction has touched."""
    return curve_of(day, Publication.objects.get(day=day, stage="final", is_correction=False))


def curve_of(day, final):
    due = moment(day.date, final.inputs.rules.publication)
    band, least = Decimal(day.parameters["price_band"]), int(day.parameters["curve_min_trade"])
    forwards = [
        trade
        for trade in originals(day.date)
        if trade.product in {"forward", "ndf"} and not trade.client_name
        if date_of(trade.executed_at) == day.date and happened(trade, "made", due)
    ]

    def is_in_band(trade):
        reference = reference_price(trade.executed_at)
        return abs(trade.price - trade.points - reference) * 100 <= band * reference

    for tenor, point in final.points.items():
        own = [trade for trade in forwards if trade.tenor == tenor]
        deals = [
            (trade.points, standing(trade, due))
            for trade in own
            if trade.origin == "curve" or (is_in_band(trade) and standing(trade, due) >= least)
        ]
        weight, expected = sum(amount for _points, amount in deals), None
        if weight:
            mean = sum(points * amount for points, amount in deals) / weight
            expected = mean.quantize(Decimal("0.01"), ROUND_HALF_UP)
        if (point.points if point.source == "traded" else None) != expected:
            cause = "a split" if all(map(is_in_band, own)) else "the band"
            yield f"{tenor} is {point.points}, and what stands gives {expected}: look at {cause}"
