import ssl
from datetime import UTC, datetime, timedelta

import pytest
from django.db.models.functions import Now

from curves.services.subscribers import save_subscriber
from curves.tasks import mail_curves
from setfx.audit.models import Event
from setfx.members.services import users
from setfx.notices import delivery
from setfx.notices.models import Mail
from setfx.notices.services import post
from tests.schedule.test_monitoring import metrics
from tests.support import refusal_in, self_signed


def deliver_again():
    Mail.objects.update(next_attempt_at=datetime(2000, 1, 1, tzinfo=UTC))
    delivery.deliver()


def test_the_curve_is_retried_until_each_subscriber_has_it_once(venue, inbox):
    for name in ("slow", "quick"):
        save_subscriber(name=name, email=f"{name}@example.com", actor=venue.user("operator"))
    venue.at("13:00")
    venue.catch_up()
    save_subscriber(name="late", email="late@example.com", actor=venue.user("operator"))
    mail_curves()
    mail_curves()
    inbox.refusing = {"slow@example.com"}
    delivery.deliver()
    assert [message["To"] for message in inbox.messages] == ["quick@example.com"]
    assert "Try later" in Mail.objects.get(sent_at=None).error

    inbox.refusing = set()
    deliver_again()
    assert [message["To"] for message in inbox.messages] == [
        "quick@example.com",
        "slow@example.com",
    ]
    names = [file.get_filename() for file in inbox.messages[1].iter_attachments()]
    assert names == [f"curve-2026-03-10-v2.{kind}" for kind in ("csv", "xlsx", "pdf", "json")]


def test_a_subject_cannot_add_a_header(venue, inbox):
    post(["a@example.com"], "Hello\r\nBcc: b@example.com", "Text")
    delivery.deliver()
    assert (len(inbox.messages), inbox.messages[0]["Bcc"]) == (1, None)


def test_mail_held_up_by_an_outage_arrives_in_order(venue, inbox):
    inbox.refusing = {"a@example.com"}
    post(["a@example.com"], "Preliminary", "Text")
    delivery.deliver()
    inbox.refusing = set()
    post(["a@example.com"], "Final", "Text")
    delivery.deliver()
    assert [mail["Subject"].split()[-1] for mail in inbox.messages] == ["Preliminary", "Final"]


@pytest.mark.parametrize("when", ["RCPT", "DATA"])
def test_a_permanent_refusal_is_given_up_on_until_an_operator_resends_it(venue, inbox, when):
    (inbox.unknown if when == "RCPT" else inbox.refusing).add("a@example.com")
    inbox.refusal = "554 Spam"
    post(["a@example.com"], "Hello", "Text")
    delivery.deliver()
    deliver_again()
    operator, figures = venue.api("operator"), metrics(venue)
    (failed,) = operator.get("/api/v1/mails/?state=failed").json()["results"]
    assert (failed["attempts"], "55" in failed["error"]) == (1, True)
    assert (figures["setfx_queue_depth", "mail"], figures[("setfx_mail_failed",)]) == (0, 1)
    assert 'id="failed-mail"' in venue.browser("operator").get("/admin/").text

    inbox.unknown, inbox.refusing = set(), set()
    assert operator.post(f"/api/v1/mails/{failed['id']}/resend/").json()["state"] == "waiting"
    delivery.deliver()
    assert (len(inbox.messages), Mail.objects.get().state) == (1, "sent")
    assert refusal_in(operator.post(f"/api/v1/mails/{failed['id']}/resend/")) == (409, "not_failed")


def test_an_administrator_sees_that_an_invitation_bounced(venue, inbox):
    inbox.unknown.add("nadie@example.com")
    terms = {"roles": ["operator"], "member": None, "email": "nadie@example.com"}
    user = users.create_user(username="operator3", actor=venue.user("admin"), **terms)
    users.invite_user(user=user, actor=venue.user("admin"))
    delivery.deliver()
    assert "e-mailed to operator3 was not delivered" in venue.notices("admin")[-1]
    assert "Not delivered" in venue.browser("admin").get(f"/users/{user.pk}/access/").text


def test_someone_invited_who_has_no_password_yet_can_ask_for_another_link(venue):
    terms = {"roles": ["operator"], "member": None, "email": "nuevo@example.com"}
    user = users.create_user(username="operator3", actor=venue.user("admin"), **terms)
    users.invite_user(user=user, actor=venue.user("admin"))
    venue.browser().post("/password/forgot/", {"name": "operator3"})
    assert Mail.objects.filter(to=user.email, is_secret=True).count() == 2


def test_mail_is_given_up_on_after_a_day_and_can_be_dropped(venue, inbox):
    inbox.refusing = {"a@example.com", "b@example.com"}
    post(["a@example.com"], "Link", "Secret", is_secret=True)
    post(["b@example.com"], "Hello", "Text")
    delivery.deliver()
    for hours, state in [(23, "waiting"), (25, "failed")]:
        then = datetime.now(UTC) - timedelta(hours=hours)
        Mail.objects.update(failing_since=then, queued_at=then)
        deliver_again()
        assert {mail.state for mail in Mail.objects.all()} == {state}
    operator, link = venue.browser("operator"), Mail.objects.get(is_secret=True)
    assert (
        "back in the queue: 1."
        in operator.post("/admin/notices/mail/resend_all/", follow=True).text
    )
    operator.post(f"/admin/notices/mail/{link.pk}/drop/", {"reason": "Expired"})
    inbox.refusing = set()
    deliver_again()
    link.refresh_from_db()
    assert ([m["To"] for m in inbox.messages], link.state, link.body) == (
        ["b@example.com"],
        "dropped",
        "",
    )
    assert Event.objects.get(kind="mail.dropped").reason == "Expired"


@pytest.mark.parametrize(("patience", "state"), [(30, "sent"), (0.2, "failed")])
def test_a_server_that_is_slow_to_accept_gets_one_copy(venue, inbox, settings, patience, state):
    settings.EMAIL_TIMEOUT, settings.EMAIL_ACCEPTANCE_TIMEOUT, inbox.pause = 1, patience, 1.5
    post(["a@example.com"], "Hello", "Text")
    delivery.deliver()
    deliver_again()
    assert (len(inbox.messages), Mail.objects.get().state) == (1, state)


def test_smtps_is_tls_from_the_first_byte_and_is_verified(venue, serve_mail, tmp_path, monkeypatch):
    certificate, key = self_signed(tmp_path)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    inbox = serve_mail("smtps", ssl_context=context)
    post(["a@example.com"], "Hello", "Text")
    delivery.deliver()
    assert "CERTIFICATE_VERIFY_FAILED" in Mail.objects.get().error
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    deliver_again()
    assert len(inbox.messages) == 1


@pytest.mark.parametrize("has_server", [True, False])
def test_a_link_that_cannot_leave_says_so_at_once(venue, settings, has_server):
    settings.HAS_MAIL_SERVER = has_server
    person = {"roles": ["risk"], "email": "a@example.com", "invite": True}
    manager = venue.browser("ceib.member_admin")
    answers = [
        venue.api("ceib.member_admin").post("/api/v1/users/", person | {"username": "one"}),
        manager.post("/users/add/", person | {"username": "two"}, follow=True),
        manager.post(f"/users/{venue.user('one').pk}/invite/", follow=True),
        venue.browser().post("/password/forgot/", {"name": "anyone"}, follow=True),
    ]
    assert ["was not sent" in answer.text for answer in answers] == [not has_server] * 4


def test_with_no_server_mail_is_given_up_on_after_a_day(venue, settings):
    settings.HAS_MAIL_SERVER = False
    venue.at("10:00")
    old, _new = (Mail.objects.create(to="a@example.com", subject=s, body="x") for s in "ab")
    Mail.objects.filter(pk=old.pk).update(next_attempt_at=Now() - timedelta(hours=25))
    delivery.give_up_for_want_of_a_server()
    (failed,) = venue.api("operator").get("/api/v1/mails/?state=failed").json()["results"]
    assert (failed["subject"], failed["error"]) == ("a", "EMAIL_URL is not set.")
