"""Seeded days of every kind of command, with limits tight enough to bite."""

from random import Random

LOT = 250_000
MEMBERS = ["CEIB", "ROBL", "GUAD", "NOGA", "CEDR"]
MODULES = ["spot", "next_day", "clearing", "fixed_price"]
WEIGHTS = {
    "order": 55,
    "cancel": 7,
    "amend": 11,
    "hit": 9,
    "sweep": 5,
    "call": 2,
    "join": 7,
    "limit": 2,
    "cancel_all": 0.3,
    "cut": 0.3,
    "halt": 0.2,
    "resume": 3,
    "member": 1,
}


def random_day(seed, length):
    dice = Random(seed)

    def room():
        return dice.choice([0, 3, 10, 25, 60, 400]) * LOT + dice.choice([0, 100_000])

    opening = {
        "type": "open",
        "members": MEMBERS,
        "rules": {"lot": LOT, "short_credit": dice.choice(["skip", "partial"])},
        "bilateral": {a: {b: room() for b in MEMBERS if b != a} for a in MEMBERS},
        "clearing": {member: room() for member in MEMBERS[:3]},
    }
    lines, second = [], 0
    for number in range(length):
        second += dice.choice([0, 1, 3])
        kind = dice.choices(list(WEIGHTS), list(WEIGHTS.values()))[0]
        line = {"type": kind, "second": second, "at": f"08:{second // 60:02}:{second % 60:02}"}
        lines.append(line | _fields(kind, str(number), lines, dice, room))
    return opening, lines


def _fields(kind, name, earlier, dice, room):
    member, other = dice.sample(MEMBERS, 2)
    amount = dice.choice([1, 1, 2, 3, 4, 8, 12, 1.5 if dice.random() < 0.1 else 2]) * LOT
    new = {"id": name, "member": member, "amount": int(amount)}
    side, price = {"side": dice.choice(["buy", "sell"])}, {"price": f"3700.0{dice.randrange(4)}"}
    terms = new | side | price | {"book": dice.choice(["spot"] * 5 + ["next_day_2"])}
    recent = [line for line in earlier if line["type"] in {"order", "join", "call"}][-12:]
    target = dice.choice(recent or [new])
    calls = [line["id"] for line in earlier if line["type"] == "call"][-2:]
    own = {"member": target["member"], "order": target["id"]}
    ioc = {"time_in_force": "ioc"}
    conditions = [{}, {}, {"peak": LOT}, {"peak": 2 * LOT}, {"all_or_none": True}, ioc]
    return {
        "order": terms | dice.choice([*conditions, ioc | {"all_or_none": True}]),
        "cancel": own,
        "amend": own
        | dice.choice([price, {"amount": int(amount)}, price | {"amount": int(amount)}]),
        "hit": new | {"order": target["id"]},
        "sweep": terms | {"min_amount": dice.choice([0, LOT, 3 * LOT])},
        "call": terms | {"seconds": 60},
        "join": new | side | {"call": dice.choice(calls or ["none"])},
        "limit": {"grantor": member, "counterparty": other, "amount": room()},
        "cancel_all": {"member": member},
        "cut": {"member": member, "counterparty": other},
        "halt": {"market": "spot"},
        "resume": {"market": "spot"},
        "member": {"member": MEMBERS[-1], "modules": dice.choice([[], MODULES])},
    }[kind]
