"""Every route in the URL configuration, tried as every role. A route with no entry here fails."""

from functools import cache

from django.db import connection
from django.urls import resolve

from tests.routes import ACCESS, FRAMEWORK, USERS, routes

METHODS = ("get", "post", "put", "patch", "delete")


def is_admitted(answer):
    answer.getvalue()  # a stream may fail only as it is read
    assert answer.status_code != 500
    to_login = answer.status_code == 302 and answer.url.startswith("/login/")
    return not to_login and answer.status_code not in {401, 403, 404, 405}


def test_every_route_has_an_entry():
    assert {route for route in routes() if not FRAMEWORK.match(route)} == set(ACCESS)


def test_every_role_is_shown_a_refusal_in_the_frame(venue):
    for username in filter(None, USERS.values()):
        answer = venue.browser(username).post("/admin/members/member/")
        assert (answer.status_code, "Log out" in answer.text) == (403, True)


def methods_of(route, url):
    """Those of a route's view that read and that write. Django refuses any other by itself."""
    view = getattr(resolve(url).func, "view_class", None)
    own = [how for how in METHODS if view is None or hasattr(view, how)]
    return own if route.startswith("api/") else [how for how in own if how in {"get", "post"}]


def test_a_method_that_a_view_lacks_is_refused_even_to_those_whom_it_admits(
    venue, records, bare_refusals
):
    client_of = cache(lambda name, is_api: (venue.api if is_api else venue.browser)(name))
    for route, (readers, writers) in ACCESS.items():
        url, is_api = records(route), route.startswith("api/")
        client = client_of(USERS[(writers + readers + "-")[0]], is_api)
        for how in {*METHODS[: 5 if is_api else 2]} - {*methods_of(route, url)}:
            assert not is_admitted(getattr(client, how)(url)), (how, route)


def test_each_route_admits_just_its_roles(venue, records, bare_refusals):
    found, urls = {route: ["", ""] for route in ACCESS}, {route: records(route) for route in ACCESS}
    methods = {route: methods_of(route, url) for route, url in urls.items()}
    for letter, username in USERS.items():
        browser, program = venue.browser(username), venue.api(username)
        browser.defaults["HTTP_BARE"] = "yes"
        for route, url in urls.items():
            client = program if route.startswith("api/") else browser
            reads, writes = "get" in methods[route], [m for m in methods[route] if m != "get"]
            found[route][0] += letter * (reads and is_admitted(client.get(url)))
            found[route][1] += letter * any(is_admitted(getattr(client, m)(url)) for m in writes)
    wrong = {r: who for r, who in found.items() if list(map(set, who)) != list(map(set, ACCESS[r]))}
    assert wrong == {}


def contents():
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f"SELECT array_agg(md5(t::text) ORDER BY t::text) FROM {table} AS t")
            yield table, cursor.fetchone()[0]


def test_compliance_changes_nothing_but_its_own_work_through_any_route(
    venue, records, bare_refusals
):
    venue.stop_engine()
    browser, program = venue.browser("compliance"), venue.api("compliance")
    before, urls = dict(contents()), [records(route) for route in ACCESS]
    # The admin's usual ways to write, which a view-only user can reach in a stock Django.
    for route in (route for route in ACCESS if route.endswith("<int:pk>/change/")):
        record = records(route).removesuffix("change/")
        urls += [record + tail for tail in ("delete/", "history/", "history/1/")]
        urls.append(records(route.replace("<int:pk>/change/", "add/")))
    fields = {"reason": "Because", "text": "Note", "name": "Changed", "amount": 1, "version": 1}
    fields |= {"action": "delete_selected", "_selected_action": 1, "post": "yes", "_save": 1}
    for url in urls:
        if url.startswith("/api/"):
            for how in ("post", "put", "patch", "delete"):
                getattr(program, how)(url, {"reason": "Because"})
        else:
            browser.post(url, fields)
    changed = {table for table, rows in contents() if rows != before[table]}
    own = {f"surveillance_{name}" for name in ("note", "case", "historicalcase")}
    assert changed - {"integrity_verification", "django_session"} == own | {
        "audit_event",
        "access_signoff",
        "notices_notice",  # signing a review clears its reminder
    }
