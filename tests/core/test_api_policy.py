import pytest
from django.core.management import call_command


@pytest.mark.parametrize(
    ("user", "method", "path", "body", "status"),
    [
        (None, "GET", "status/", "", 401),
        ("ceib.risk", "POST", "orders/", "{}", 403),
        ("ceib.trader", "GET", "nowhere/", "", 404),
        ("ceib.trader", "GET", f"orders/{10**30}/", "", 404),
        ("ceib.trader", "GET", "curves/2026-02-30/", "", 404),
        ("ceib.trader", "PUT", "orders/", "{}", 405),
        ("ceib.trader", "POST", "orders/", "{", 400),
        ("ceib.trader", "POST", "orders/", "[]", 400),
        ("ceib.trader", "POST", "orders/", "null", 400),
        ("ceib.trader", "POST", "orders/", "[" * 100_000, 400),
        ("ceib.trader", "POST", "orders/", " " * 7_000_000, 413),
        ("ceib.trader", "GET", "calendar/?year=x", "", 400),
        ("ceib.trader", "GET", "trades/?date=%00", "", 400),
    ],
    ids=lambda value: str(value)[:20],
)
def test_every_refusal_has_a_code_and_a_detail(venue, user, method, path, body, status):
    answer = venue.api(user).generic(method, f"/api/v1/{path}", body, "application/json")
    assert answer.status_code == status
    assert isinstance(answer.json()["code"], str)
    assert isinstance(answer.json()["detail"], str)


def test_a_wrong_key_is_unauthorised(venue):
    client = venue.api()
    for token in ["nonsense", venue.tokens["ceib.trader"][:-1] + "!", "a b"]:
        client.credentials(HTTP_AUTHORIZATION=f"Bearer {token}")
        assert client.get("/api/v1/me/").status_code == 401


def test_the_schema_is_valid_and_served(venue, tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=tmp_path / "schema.yaml")
    schema = venue.api().get("/api/v1/schema/?format=json").json()
    assert {"/api/v1/orders/", "/api/v1/curves/{date}/"} <= set(schema["paths"])
    # Each DELETE answers with its record, though the schema's generator assumes 204.
    deletes = [path["delete"] for path in schema["paths"].values() if "delete" in path]
    assert {"200" in delete["responses"] for delete in deletes} == {True}


def test_the_migrations_match_the_models(venue):
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)


def test_a_page_that_refuses_a_huge_upload_leads_back_to_our_own_form(venue):
    browser, body = venue.browser("ceib.trader"), {"pasted": " " * 7_000_000}
    for origin, is_linked in [
        ("http://testserver/quotes/", True),
        ("http://other.example/", False),
    ]:
        answer = browser.post("/quotes/", body, headers={"Referer": origin})
        assert (answer.status_code, f'href="{origin}"' in answer.text) == (413, is_linked)
