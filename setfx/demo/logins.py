"""The demo's passwords and API keys. They are made once per home, and kept there."""

import json
import secrets
from contextlib import suppress

from setfx.core import clock
from setfx.core.models import is_practice_copy
from setfx.demo import cast
from setfx.home import DEMO_SECRETS, Home
from setfx.members.models import ApiKey, User
from setfx.members.services import users


def credentials(home: Home) -> list[dict[str, str | None]]:
    kept: dict[str, dict[str, str]] = {}
    with suppress(FileNotFoundError):
        kept = json.loads((home.path / DEMO_SECRETS).read_text())
    known = set(ApiKey.objects.filter(expires_at__gt=clock.now()).values_list("prefix", flat=True))
    # A practice copy has revoked the keys that it came with. Its people keep their passwords.
    for login in cast.LOGINS if is_practice_copy() else ():
        own, user = kept.get(login.username, {}), User.objects.get(username=login.username)
        prefix = own.get("token", "").partition(".")[0]
        if user.can_log_in and user.keys.filter(prefix=prefix).exclude(revoked_at=None).exists():
            own["token"] = users.issue_key(user=user, name="demo", actor=User.objects.system())[1]
            known.add(own["token"].partition(".")[0])
    for login in cast.LOGINS:
        if kept.get(login.username, {}).get("token", "").partition(".")[0] not in known:
            user = User.objects.get(username=login.username)
            if user.can_log_in:
                kept[login.username] = _issue(user)
    home.write(DEMO_SECRETS, json.dumps(kept))
    return [
        {"username": u.username, **kept[u.username], "role": u.role.value, "member": u.member}
        for u in cast.LOGINS
    ]


def _issue(user: User) -> dict[str, str]:
    system, password = User.objects.system(), f"demo-{secrets.token_hex(6)}"
    users.set_password(user=user, password=password, actor=system)
    return {"password": password, "token": users.issue_key(user=user, name="demo", actor=system)[1]}
