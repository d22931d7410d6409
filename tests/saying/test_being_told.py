"""Whoever asked is told how it ended, and a notice goes when it no longer applies."""

from datetime import date, time

import pytest

from setfx.circulars.services import publishing, replies
from setfx.core import clock
from setfx.core.roles import Role
from setfx.notices.announcements import announce
from setfx.portal.alerts import alerts_for
from setfx.portal.menu import menu_at, menu_for
from tests.curves.mail import hand_in, register, written
from tests.forms import OpenForm
from tests.venue import TODAY


def alerts(venue, username):
    found = alerts_for(venue.user(username), clock.now())
    return " ".join(
        f"{alert.when} {getattr(alert.text, 'texts', {}).get('en', alert.text)}" for alert in found
    )


def lapse(venue, code):
    venue.run_until("17:15")


def drop(member):
    return lambda venue, code: OpenForm(
        venue.browser(f"{member}.backoffice"), f"/trades/{code}/drop/annul/"
    ).send(reason="No")


@pytest.mark.parametrize(
    ("end", "told", "news"),
    [
        (lambda venue, code: venue.ask("annul", code, "ROBL"), "ceib", "Agreed"),
        (drop("robl"), "ceib", "Declined"),
        (drop("ceib"), "robl", "Withdrawn"),
        (lapse, "ceib", "Lapsed"),
    ],
)
def test_each_end_of_a_request_is_told_and_clears_its_notice(venue, end, told, news):
    venue.at("09:00")
    code = venue.register("CEIB", counterparty="ROBL")
    venue.ask("annul", code, "CEIB")
    assert "asks for your consent" in alerts(venue, "robl.trader")
    end(venue, code)
    own = venue.notices(f"{told}.backoffice")
    assert sum(text.startswith(f"{news}: the request on trade {code}") for text in own) == 1
    assert not venue.user("robl.trader").notices.filter(
        is_read=False, topic__regex=r"^consent \d+$"
    )
    assert venue.faults() == []


def test_a_registration_that_nobody_confirms_lapses_and_its_member_is_told(venue):
    venue.at("09:00")
    code = venue.register("CEIB", confirm=False, counterparty="ROBL")
    venue.run_until("17:15")
    assert f"Lapsed: the registration of trade {code}." in venue.notices("ceib.trader")
    assert "Confirm or decline" not in alerts(venue, "robl.trader")


def test_the_notice_of_the_window_goes_when_it_closes(venue):
    venue.run_until("12:15")
    assert "window is open" in alerts(venue, "ceib.trader")
    venue.at("12:25:01")
    assert "window is open" not in alerts(venue, "ceib.trader")


def test_those_who_commented_are_told_that_a_draft_was_discarded(venue):
    draft, operator = venue.draft(effective_on=date(2026, 6, 1)), venue.user("operator")
    publishing.open_for_comments(circular=draft, until=TODAY, actor=operator)
    replies.comment_on(circular=draft, text="Why?", actor=venue.user("ceib.risk"))
    OpenForm(venue.browser("operator"), f"/circulars/{draft.pk}/discard/").send(reason="Secret")
    assert venue.notices("ceib.risk")[-1] == "The draft that you commented on was discarded: Notice"
    assert "discarded" not in " ".join(venue.notices("robl.risk"))


def test_an_operator_is_asked_before_a_forged_mail_drops_quotes_and_the_member_is_told(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    venue.quote("CEIB", ("1M", "bid", "19.00"), ("3M", "ask", "55.00"))
    venue.at("12:18")
    forged = written("1M 18.90/19.20 x 10MM", results="mx.setfx.example; dmarc=fail")
    url = f"/letters/{hand_in(venue, forged)['id']}/confirm/"
    asked = OpenForm(venue.browser("operator"), url).send(member="CEIB", reason="Rang them")
    assert "it may be forged" in asked.text
    assert "These quotes are dropped: 3M" in asked.text
    asked.insist()
    assert "An operator entered quotes in your member's name" in venue.notices("ceib.trader")[-1]


def test_a_forged_mail_that_goes_in_by_a_correction_is_questioned_shown_and_told(venue):
    register(venue, "CEIB")
    venue.at("12:16")
    forged = written("1M 18.90/19.20 x 10MM", results="mx.setfx.example; dmarc=fail")
    letter = f"/letters/{hand_in(venue, forged)['id']}/"
    venue.run_until("12:30")
    operator = venue.browser("operator")
    proposed = OpenForm(operator, f"{letter}correct/").send(member="CEIB", reason="Rang").insist()
    approving = OpenForm(venue.browser("operator2"), proposed.url.replace("change", "approve"))
    assert "the mail server did not vouch" in approving.text
    approving.send()
    assert "changed the quotes in your member's name" in venue.notices("ceib.trader")[-1]
    assert "Added by a correction" in operator.get(letter).text


def test_a_member_is_told_of_a_limit_that_an_operator_set_for_it(venue):
    form = OpenForm(venue.browser("operator"), "/admin/limits/limit/add/")
    form.send(grantor="CEIB", counterparty="ROBL", pool="spot", amount="30000000", reason="Asked")
    assert "An operator changed your member's limits" in venue.notices("ceib.risk")[-1]
    assert venue.notices("robl.risk") == []


def test_an_announcement_of_another_day_bears_its_date(venue):
    venue.at("09:00")
    announce(text="Hola", actor=venue.user("operator"))
    assert alerts(venue, "ceib.risk").startswith(f"{time(9):%H:%M} Hola")
    venue.at("09:00", date(2026, 3, 17))
    assert "2026" in alerts(venue, "ceib.risk")


def test_a_role_has_at_most_twelve_entries_and_an_entry_six_tabs(venue):
    for role in Role:
        user = venue.user(role.value if role.value in venue.tokens else f"ceib.{role.value}")
        assert len(menu_at("/", user).entries) <= 12
        for label, pages in menu_for(user):
            assert sum(page.is_a_tab for page in pages) <= 6, (role, label)
