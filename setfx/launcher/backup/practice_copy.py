"""Turns a venue that is being restored into a practice copy, in the restore's own transaction."""

from django.db import connection
from django.db.models.functions import Now

from setfx.audit import services as audit
from setfx.core.sql import query
from setfx.members.models import ApiKey, User
from setfx.members.services.users import revoke_key
from setfx.notices.models import Mail


def make_a_practice_copy() -> None:
    # Nothing else can do this: a trigger keeps a running venue from changing its kind.
    connection.check_constraints()
    query("ALTER TABLE core_venue DISABLE TRIGGER USER")
    query("UPDATE core_venue SET is_rehearsal = true")
    query("ALTER TABLE core_venue ENABLE TRIGGER USER")
    system = User.objects.system()
    audit.record("rehearsal.made", actor=system)
    for key in ApiKey.objects.filter(revoked_at=None).order_by("id"):
        revoke_key(key=key, actor=system, reason="setfx restore --rehearsal")
    Mail.objects.filter(is_secret=True).update(body="")
    Mail.objects.filter(sent_at=None, dropped_at=None).update(dropped_at=Now())
