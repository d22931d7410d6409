"""Makes a running demo a busy venue: 40 members, their open forwards and a day of trades.

It is run as a program, on the demo's home. It prints each member's keys.
"""

import json
import sys
from datetime import timedelta
from decimal import Decimal
from itertools import islice, permutations, product
from string import ascii_uppercase

import django

MEMBERS, ROLES = 40, ("trader", "risk", "backoffice")


def fill(forwards):
    from simple_history.utils import bulk_create_with_history
    from stdnum.co import nit

    from curves.models import ImportedParticipation
    from curves.selectors.participation import last_month
    from curves.services.importing import import_participation
    from limits.models import Limit
    from matching.models import Trade
    from matching.services.importing import import_trades
    from setfx.core import clock
    from setfx.members.models import User
    from setfx.members.services import members, users
    from setfx.schedule.days import next_business_day, store
    from setfx.schedule.models import Day

    operator, system = User.objects.get(username="operator"), User.objects.system()
    told, now, keys, admitted = {"actor": operator, "reason": "Bench"}, clock.now(), {}, []
    for n, letters in enumerate(islice(product(ascii_uppercase, repeat=2), MEMBERS)):
        code, number = "ZZ" + "".join(letters), str(998_000_000 + n)
        terms = {"nit": number + nit.calc_check_digit(number), "kind": "bank"}
        modules = ["spot", "next_day", "forward"]
        admitted.append(
            members.create_member(code=code, name=code, modules=modules, **terms, **told)
        )
        for role in ROLES:
            terms = {"username": f"{code}.{role}", "roles": [role], "member": admitted[-1]}
            user = users.create_user(actor=system, **terms)
            keys.setdefault(code, {})[role] = users.issue_key(user=user, name="b", actor=system)[1]
    pairs, close = (
        list(permutations(admitted, 2)),
        Day.objects.get(date=now.date()).market_closes_at,
    )
    limits = (
        Limit(pool=pool, grantor=one, counterparty=other, amount=10**11, effective_at=close)
        for one, other in pairs
        for pool in ("spot", "forward")
    )
    bulk_create_with_history(list(limits), Limit, default_user=operator, default_date=now)
    open_trades = [
        Trade(
            old_code=f"OLD{n}",
            product=("ndf", "forward")[n % 2],
            buyer=pairs[n % len(pairs)][0],
            seller=pairs[n % len(pairs)][1],
            amount=1_000_000,
            price=Decimal(3750),
            executed_at=now - timedelta(days=30),
            value_date=now.date() + timedelta(days=20 + n % 360),
        )
        for n in range(forwards)
    ]
    import_trades(trades=open_trades, **told)
    tomorrow = next_business_day(now.date())
    month = last_month(tomorrow.date).replace(day=1)
    rows = [
        ImportedParticipation(month=month, member=m, taken_part=99, windows=9) for m in admitted
    ]
    import_participation(rows=rows, **told)
    # A circular would need days of notice, which nothing here depends on.
    tomorrow.parameters |= {"curve_crossing": "on_receipt", "forward_limit_basis": "outstanding"}
    store(tomorrow)
    return keys


if __name__ == "__main__":
    django.setup()
    print(json.dumps(fill(int(sys.argv[1]))))
