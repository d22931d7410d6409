"""Runs a whole journal and describes the outcome."""

from typing import Any

from matching.engine import journal
from matching.engine.book import Fill, Side
from setfx.core.documents import parse_json
from setfx.core.money import from_cents
from setfx.core.refusals import BadInput, Refusal
from setfx.core.words import noop as _


def replay(text: str) -> dict[str, Any]:
    exchange = None
    refused = []
    for number, written in enumerate(text.split("\n"), start=1):
        if not written.strip():
            continue
        try:
            line = _parse(written)
            if exchange is None:
                exchange = journal.open_exchange(line)
            else:
                journal.apply(exchange, line)
        except journal.MalformedLine as problem:
            raise BadInput(
                "bad_journal", _("Line %(line)s: %(problem)s"), line=str(number), problem=problem
            ) from None
        except Refusal as refusal:
            refused.append({"line": number, "code": refusal.code})
    if exchange is None:
        raise BadInput("bad_journal", _("The journal is empty."))
    fills, _orders = exchange.drain()
    return {
        "trades": [_trade(fill) for fill in fills],
        "refused": refused,
        "books": {
            name: {"buy": _rows(book.bids), "sell": _rows(book.offers)}
            for name, book in exchange.books.items()
        },
    }


def _parse(written: str) -> object:
    try:
        return parse_json(written)
    except BadInput as refusal:
        raise journal.MalformedLine(str(refusal).replace("line 1 column", "column")) from None


def _trade(fill: Fill) -> dict[str, Any]:
    return {
        "maker": fill.maker.id,
        "taker": fill.taker.id,
        "buyer": fill.buy_order.account.code,
        "seller": fill.sell_order.account.code,
        "price": str(from_cents(fill.price)),
        "amount": fill.amount,
        "cleared": fill.cleared,
        "book": fill.maker.side.book.name,
    }


def _rows(side: Side) -> list[dict[str, Any]]:
    return [
        {
            "id": order.id,
            "price": str(from_cents(order.price)),
            "visible": order.visible,
            "amount": order.remaining,
        }
        for order in side
    ]
