"""A program written against the released API keeps working."""

import json
from copy import deepcopy

import pytest

from tests.released.checkout import DATA, RELEASES

SCHEMAS = {
    release: json.loads((DATA / f"{release}/openapi.json").read_text()) for release in RELEASES
}
BOUNDS = {"maximum": 1, "maxLength": 1, "maxItems": 1, "minimum": -1, "minLength": -1}


def losses(old, new):
    """Whatever the old schema offered and the new one doesn't, or newly demands."""
    for path, operations in old["paths"].items():
        for method, was in operations.items():
            where = f"{method} {path}"
            if (now := new["paths"].get(path, {}).get(method)) is None:
                yield f"{where} is gone"
                continue
            before, after = shapes(was, old), shapes(now, new)
            if method == "delete":  # its schema said 204, though the release answered 200
                before.pop("answer 204", None)
            for part, shape in before.items():
                yield from compare(shape, after.get(part), f"{where} {part}", "answer" not in part)


def shapes(operation, document):
    """An operation's arguments, bodies and answers, each as one schema."""
    arguments = operation.get("parameters", [])
    found = {
        "arguments": {
            "properties": {argument["name"]: argument["schema"] for argument in arguments},
            "required": [argument["name"] for argument in arguments if argument.get("required")],
        }
    }
    parts = {f"answer {status}": answer for status, answer in operation["responses"].items()}
    for name, part in (parts | {"body": operation.get("requestBody", {})}).items():
        found[name] = {}
        found |= {f"{name} {kind}": c["schema"] for kind, c in part.get("content", {}).items()}
    return resolved(found, document)


def resolved(node, document):
    if isinstance(node, list):
        return [resolved(item, document) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return resolved(document["components"]["schemas"][node["$ref"].split("/")[-1]], document)
    own = {key: resolved(value, document) for key, value in node.items()}
    return own.pop("allOf")[0] | own if "allOf" in own else own


def compare(was, now, where, is_input):
    if now is None:
        yield f"{where} is gone"
        return
    if (was.get("type"), was.get("format")) != (now.get("type"), now.get("format")):
        yield f"{where} has another type"
    if "enum" in now and set(was.get("enum", [None])) - set(now["enum"]):
        yield f"{where} has lost a value"
    # What is sent must not be held to more, and what is answered must not promise less.
    loose, tight = (now, was) if is_input else (was, now)
    if set(loose.get("required", [])) - set(tight.get("required", [])):
        yield f"{where} changed what is required"
    if tight.get("nullable") and not loose.get("nullable"):
        yield f"{where} changed whether it can be null"
    for bound, sign in BOUNDS.items() if is_input else ():
        if bound in now and sign * now[bound] < sign * was.get(bound, sign * 10**30):
            yield f"{where} has a tighter {bound}"
    for name, inner in was.get("properties", {}).items():
        yield from compare(inner, now.get("properties", {}).get(name), f"{where}.{name}", is_input)
    for key in ("items", "additionalProperties"):
        if isinstance(was.get(key), dict):
            yield from compare(was[key], now.get(key), f"{where}[]", is_input)


def test_no_released_route_argument_or_key_is_gone(venue):
    today = venue.api().get("/api/v1/schema/?format=json").json()
    for release, schema in SCHEMAS.items():
        assert list(losses(schema, today)) == [], f"Release {release}"


@pytest.mark.parametrize(
    "spoil",
    [
        lambda api, kinds: api.pop("/api/v1/feed/"),
        lambda api, kinds: api["/api/v1/orders/{id}/"].pop("patch"),
        lambda api, kinds: api["/api/v1/feed/"]["get"]["parameters"].pop(),
        lambda api, kinds: api["/api/v1/feed/"]["get"]["parameters"][0].update(required=True),
        lambda api, kinds: kinds["Trade"]["properties"].pop("late"),
        lambda api, kinds: kinds["Trade"]["properties"]["amount"].update(type="string"),
        lambda api, kinds: kinds["NewTradeRequest"]["required"].append("points"),
        lambda api, kinds: kinds["NewTradeRequest"]["properties"]["product"]["enum"].pop(),
        lambda api, kinds: kinds["ClientRequest"]["properties"]["name"].update(maxLength=9),
    ],
)
@pytest.mark.parametrize("release", RELEASES)
def test_each_kind_of_loss_is_noticed(release, spoil):
    later = deepcopy(SCHEMAS[release])
    spoil(later["paths"], later["components"]["schemas"])
    assert list(losses(SCHEMAS[release], later))
