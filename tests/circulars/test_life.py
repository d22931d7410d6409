"""From draft to publication: who may, when, and with which number."""

from datetime import date, time

import pytest
from django.db import DatabaseError

from setfx.circulars.models import Circular
from setfx.circulars.regulation import Change
from setfx.circulars.services import drafts, publishing, replies
from setfx.core.periods import moment
from setfx.members.models import User
from setfx.notices.models import Notice
from setfx.schedule.services import override_calendar
from tests.support import in_thread, refused
from tests.venue import TODAY


def march(day):
    return date(2026, 3, day)


def article(number, action="add", text="Text"):
    return [Change(number, action, "Title", text, "Why")]


def states(venue):
    listed = venue.api("operator").get("/api/v1/circulars/").json()["results"]
    return {circular["id"]: circular["state"] for circular in listed}


def test_neither_its_author_nor_its_last_editor_approves(venue):
    draft, author = venue.draft(), venue.user("operator")
    with refused("own_draft"):
        publishing.approve_circular(circular=draft, actor=author)
    drafts.edit_draft(circular=draft, actor=venue.user("operator2"), text="Mine")
    with refused("own_draft"):
        venue.approve(draft)
    read = drafts.edit_draft(circular=draft, actor=author).version
    drafts.edit_draft(circular=draft, actor=author, text="Slipped in")
    with refused("stale_form"):
        publishing.approve_circular(circular=draft, actor=venue.user("operator2"), version=read)
    with refused("is_draft"):
        venue.publish(draft)


def test_nothing_changes_after_approval_or_publication(venue):
    circular, actor = venue.approve(venue.draft()), venue.user("operator")
    for stage in ("approved", "published"):
        with refused(f"is_{stage}"):
            drafts.edit_draft(circular=circular, actor=actor, text="Other")
        with refused(f"is_{stage}"):
            drafts.attach_file(circular=circular, name="a", content=b"a", actor=actor)
        with pytest.raises(DatabaseError, match="Cannot update"):
            Circular.objects.update(parameters={"lot": "1"})
        if stage == "approved":
            publishing.return_to_draft(circular=circular, actor=actor, reason="Typo")
            drafts.edit_draft(circular=circular, actor=actor, text="Mended")
            venue.publish(venue.approve(circular))
    assert Circular.objects.get().text == "Mended"


def test_each_kind_is_numbered_without_gaps_even_when_many_publish_at_once(venue):
    kinds = ["circular"] * 4 + ["information_bulletin"] * 2
    late = venue.approve(venue.draft(effective_on=TODAY))
    ready = [venue.approve(venue.draft(kind=kind)) for kind in kinds]
    venue.at("09:00", march(11))
    futures = [in_thread(lambda c=c: venue.publish(c)) for c in [late, *ready, ready[0]]]
    refusals = sorted(error.code for future in futures if (error := future.exception()))
    assert refusals == ["before_publication", "is_published"]
    numbered = Circular.objects.filter(stage="published").order_by("kind", "number")
    assert list(numbered.values_list("number", flat=True)) == [1, 2, 3, 4, 1, 2]


def test_it_never_starts_before_publication_and_parameters_wait_for_a_new_day(venue):
    with refused("before_publication"):
        venue.draft(effective_on=march(9))
    assert venue.enact(article("1"), effective_on=TODAY).published_on == TODAY
    with refused("too_soon"):
        venue.enact(values={"lot": "1"}, effective_on=TODAY)


def test_a_change_to_limits_needs_business_days_of_notice_and_its_bulletin(venue):
    closed = {"spot": False, "next_day": False, "actor": venue.user("operator"), "reason": "Strike"}
    override_calendar(date=march(16), **closed)
    venue.at("09:00", march(12))  # a Thursday
    draft = venue.draft(values={"short_credit": "partial"}, effective_on=march(16))
    with refused("too_little_notice") as caught:
        venue.approve(draft)
    assert "from 2026-03-17" in str(caught.value)
    drafts.edit_draft(circular=draft, actor=venue.user("operator"), effective_on=march(17))
    with refused("bulletin_required"):
        venue.approve(draft)
    bulletin = venue.draft(kind="normative_bulletin", accompanies=draft, effective_on=march(17))
    venue.approve(draft)
    with refused("bulletin_required"):
        venue.publish(draft)
    with refused("goes_with_circular"):
        venue.publish(venue.approve(bulletin))
    venue.publish(draft)
    assert list(Circular.objects.values_list("stage", "number")) == [("published", 1)] * 2


def test_a_scheduled_one_goes_out_by_itself_unless_downtime_made_it_too_late(venue):
    at, system = moment(march(11), time(9)), User.objects.system()
    fine = venue.approve(venue.draft())
    tight = venue.approve(venue.draft(values={"lot": "1"}, effective_on=march(12)))
    with refused("too_soon"):
        venue.publish(tight, at=moment(march(12), time(9)))
    for circular in (tight, fine):
        venue.publish(circular, at=at)
    publishing.publish_due(actor=system)
    assert set(states(venue).values()) == {"approved"}

    venue.at("07:00", march(12))
    publishing.publish_due(actor=system)
    assert states(venue) == {fine.pk: "published", tight.pk: "approved"}
    assert Circular.objects.get(pk=fine.pk).number == 1
    assert not publishing.due(moment(march(13), time(9)))
    told = Notice.objects.filter(user__username="operator").first()
    assert "could not be published as scheduled" in told.texts["en"]


@pytest.mark.parametrize("part", [{"changes": article("1", "amend")}, {"values": {"lot": "1"}}])
def test_what_changed_since_it_was_drafted_is_flagged_until_reviewed(venue, part):
    venue.enact(article("1"), effective_on=TODAY)
    draft, approved = venue.draft(**part), venue.approve(venue.draft(**part))
    venue.enact(**part)
    assert (
        "was changed by Circular 002"
        in venue.browser("operator2").get(f"/circulars/{draft.pk}/").text
    )
    with refused("changed_since_drafted"):
        venue.approve(draft)
    with refused("changed_since_drafted"):
        venue.publish(approved)
    save = drafts.change_articles if "changes" in part else drafts.set_parameters
    save(circular=draft, actor=venue.user("operator"), **part)
    assert venue.publish(venue.approve(draft)).number == 3


def test_it_is_superseded_once_replaced_or_when_none_of_its_changes_stands(venue):
    first = venue.enact(article("1"), {"lot": "1"}, effective_on=march(11))
    notice = venue.enact(effective_on=TODAY)
    second = venue.enact(article("1", "amend"), effective_on=march(12), replaces=notice)
    third = venue.enact(values={"lot": "2"}, effective_on=march(13))
    seen = []
    for day in (10, 12, 13):
        venue.at("09:00", march(day))
        seen.append([states(venue)[c.pk] for c in (first, notice, second, third)])
    assert seen == [
        ["published", "in_force", "published", "published"],
        ["in_force", "superseded", "in_force", "published"],
        ["superseded", "superseded", "in_force", "in_force"],
    ]


def test_approval_waits_for_the_comments_and_each_member_sees_only_its_own(venue):
    draft, operator = venue.draft(), venue.user("operator")
    url, ceib = f"/api/v1/circulars/{draft.pk}/comments/", venue.api("ceib.risk")
    assert ceib.post(url, {"text": "Early"}).status_code == 404
    publishing.open_for_comments(circular=draft, until=march(11), actor=operator)
    venue.at("23:59", march(11))
    assert ceib.post(url, {"text": "Why?"}).status_code == 201
    with refused("open_for_comments"):
        venue.approve(draft)
    venue.at("00:00", march(12))
    assert ceib.post(url, {"text": "Late"}).json()["code"] == "comments_closed"
    replies.answer_comment(comment=draft.comments.get(), answer="Because.", actor=operator)
    assert [c["answer"] for c in ceib.get(url).json()["results"]] == ["Because."]
    assert venue.api("robl.risk").get(url).json()["results"] == []
    assert "Because." not in venue.browser("robl.risk").get(f"/circulars/{draft.pk}/").text
    assert venue.approve(draft).stage == "approved"


def test_past_circulars_keep_their_numbers_and_the_series_goes_on_from_them(venue):
    def past(number, published_on=date(2004, 4, 14), **more):
        dates = {"published_on": published_on, "effective_on": date(2004, 4, 19)}
        return venue.approve(venue.draft(origin="imported", number=number, **dates | more))

    past(11, changes=article("1.1.3"))
    assert not Notice.objects.exclude(user__member=None).exists()
    assert venue.enact().number == 12
    past(3)
    for number in (3, 13):
        with refused("number_taken"):
            past(number)
    with refused("before_publication"):
        past(4, date(2004, 4, 20))
    with refused("not_past"):
        past(4, march(11), effective_on=march(12))
    with refused("imported_parameters"):
        past(4, values={"lot": "1"})
    regulation = venue.api("ceib.risk").get("/api/v1/regulation/?date=2004-04-19").json()
    assert [(a["number"], a["circular"]) for a in regulation["results"]] == [
        ("1.1.3", "Circular 011")
    ]


def test_a_founding_circular_needs_no_notice_but_comes_first(venue):
    founding = {"origin": "founding", "effective_on": march(11)}
    spare = venue.approve(venue.draft(**founding))
    assert venue.enact(values={"short_credit": "partial"}, **founding).number == 1
    with refused("already_founded"):
        venue.publish(spare)


def test_no_founding_circular_once_members_have_traded(venue):
    venue.at("10:00")
    venue.forward("CEIB", "ROBL", "19.00")
    with refused("already_founded"):
        venue.draft(origin="founding")


def bulletin_for(venue, circular, **parts):
    return venue.draft(kind="normative_bulletin", accompanies=circular, **parts)


def test_a_circular_s_values_and_its_bulletin_s_must_fit_together(venue):
    lot, calls = {"lot": "1000000"}, {"call_amount": "500000-900000"}
    with refused("no_lot_in_call"):
        bulletin_for(venue, venue.draft(values=lot, changes_limits=True), values=calls)
    circular = venue.draft(changes_limits=True)
    bulletin_for(venue, circular, values=calls)
    with refused("no_lot_in_call"):
        drafts.set_parameters(circular=circular, values=lot, actor=venue.user("operator"))


def test_a_draft_with_a_bulletin_stays_a_circular(venue):
    circular = venue.draft()
    bulletin_for(venue, circular)
    with refused("wrong_kind"):
        drafts.edit_draft(
            circular=circular, actor=venue.user("operator"), kind="information_bulletin"
        )


def test_an_approved_circular_s_page_says_what_its_bulletin_lacks(venue):
    circular, operator = venue.draft(changes_limits=True), venue.user("operator")
    bulletin = bulletin_for(venue, circular)
    drafts.edit_draft(circular=circular, actor=operator, effective_on=march(20))
    browser, url = venue.browser("operator"), venue.approve(circular).get_absolute_url()
    page = browser.get(url).text
    assert "Its bulletin has not been approved yet." in page
    assert "comes into force with its circular, on 20 Mar 2026" in page
    publishing.discard_draft(circular=bulletin, actor=operator, reason="Wrong day")
    assert f"{url}bulletin/" in browser.get(url).text


def test_one_published_ahead_of_its_schedule_no_longer_shows_it(venue):
    circular = venue.publish(venue.approve(venue.draft()), at=moment(march(11), time(9)))
    browser, url = venue.browser("operator"), circular.get_absolute_url()

    def shows_schedule():
        return "To be published at" in [str(c.label) for c in browser.get(url).context["columns"]]

    assert shows_schedule()
    venue.publish(circular)
    assert not shows_schedule()


def test_the_first_publication_warns_that_past_circulars_come_before_it(venue):
    browser, url = venue.browser("operator"), f"/circulars/{venue.draft().pk}/publish/"
    assert "Load any past circulars before it" in browser.get(url).text
    venue.enact()
    assert "Load any past circulars before it" not in browser.get(url).text


def test_a_file_is_attached_once_whatever_its_name(venue):
    same = {"circular": venue.draft(), "content": b"Annex", "actor": venue.user("operator")}
    drafts.attach_file(name="one.txt", **same)
    with refused("bad_attachment"):
        drafts.attach_file(name="two.txt", **same)


def test_a_new_article_does_not_overwrite_one_in_the_draft(venue):
    draft, browser = venue.draft(article("1", text="First")), venue.browser("operator")
    url = f"/circulars/{draft.pk}/article/"
    form = {"number": "1", "action": "add", "text": "Second", "explanation": "Why"}
    form["version"] = draft.version
    assert "already changes article 1" in browser.post(url, form).text
    browser.post(f"{url}?number=1", form)
    assert Circular.objects.get().articles["1"]["text"] == "Second"
