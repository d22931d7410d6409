import pytest
from django.db import IntegrityError

from matching.models import Order
from setfx.members.models import Member, User
from tests.support import refusal_in, refused

NEW = {"code": "noga", "name": "Nogal", "nit": "800.197.268-4", "kind": "bank", "modules": ["spot"]}


def test_an_operator_admits_a_member(venue):
    answer = venue.api("operator").post("/api/v1/members/", NEW)
    assert answer.status_code == 201
    assert (answer.json()["code"], answer.json()["nit"]) == ("NOGA", "8001972684")


@pytest.mark.parametrize(
    ("field", "value"),
    [("nit", "800.197.268-5"), ("code", "CEIB"), ("code", "AB1"), ("code", "ÑAÑA")],
)
def test_a_bad_member_is_refused_by_field(venue, field, value):
    answer = venue.api("operator").post("/api/v1/members/", NEW | {field: value})
    assert (answer.status_code, answer.json()["field"]) == (400, field)


def test_a_refused_form_keeps_what_was_typed(venue):
    page = venue.browser("operator").post("/admin/members/member/add/", NEW | {"nit": "1"})
    assert refusal_in(page) == (400, "invalid nit")
    assert 'value="Nogal"' in page.text
    assert "check digit" in page.context["form"].errors["nit"][0]


def test_a_stale_form_cannot_undo_a_colleague_s_change(venue):
    url = f"/admin/members/member/{venue.member('CEIB').pk}/edit/"
    form = venue.browser("operator").get(url).context["form"].initial | {"reason": "Typo"}
    assert venue.browser("operator2").post(url, form | {"name": "First"}).status_code == 302
    assert refusal_in(venue.browser("operator").post(url, form | {"name": "Second"})) == (
        409,
        "stale_form",
    )
    assert venue.member("CEIB").name == "First"


@pytest.mark.parametrize("model", [Member, User])
def test_members_and_users_are_never_deleted(venue, model):
    with pytest.raises(IntegrityError, match="DELETE is not allowed"):
        model.objects.all()._raw_delete("default")


def test_suspension_cancels_orders_and_quotes_and_refuses_new_ones(venue):
    venue.at("12:16")
    order = venue.order("CEIB", "buy")
    venue.quote("CEIB", ("1M", "bid", "19.00"))
    venue.suspend("CEIB")

    assert venue.api("robl.trader").get("/api/v1/books/spot/").json()["buy"] == []
    with refused("member_suspended"):
        venue.submit("CEIB", "buy")
    with refused("member_suspended"):
        venue.quote("CEIB", ("1M", "bid", "19.00"))

    venue.suspend("CEIB", False)  # all of it while the engine was away
    assert venue.order("ROBL", "sell").status == "open"
    assert Order.objects.get(pk=order.pk).status == "cancelled"
    assert venue.api("ceib.trader").get("/api/v1/curve-submissions/standing/").status_code == 404


def test_losing_a_module_cancels_just_that_market_s_orders(venue):
    venue.at("09:00")
    spot, later = venue.order("CEIB", "buy"), venue.order("CEIB", "buy", book="next_day_2")
    change = {"modules": ["spot"], "reason": "Contract"}
    assert venue.api("operator").patch("/api/v1/members/CEIB/", change).status_code == 200
    venue.drain()
    assert [Order.objects.get(pk=o.pk).status for o in (spot, later)] == ["open", "cancelled"]
    with refused("no_access"):
        venue.submit("CEIB", "buy", book="next_day_1")
