"""A member's TRANSMO1 for a day: so far, or as it was sealed."""

import gzip
import hashlib
import io
import tempfile
from dataclasses import dataclass
from datetime import date
from typing import IO, Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from reports import feed
from reports.flat_file import layout
from reports.models import FeedMessage, FlatFile, FlatFileFormat
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.market_lock import lock_last, relies_on
from setfx.core.refusals import NotFound
from setfx.core.roles import Role
from setfx.core.words import Message
from setfx.members.access import own_member, require_role
from setfx.members.models import Member, User
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part
from setfx.schedule.models import Day


@dataclass(frozen=True)
class Built:
    file: IO[bytes] | Any
    records: int
    sha256: str
    is_sealed: bool = False


def format_of(member: Member) -> FlatFileFormat:
    return FlatFileFormat.objects.filter(member=member).first() or FlatFileFormat(member=member)


@transaction.atomic
def choose_flags(*, flags: str, actor: User) -> FlatFileFormat:
    require_role(actor, Role.BACKOFFICE)
    member = Member.objects.select_for_update(no_key=True).get(pk=own_member(actor).pk)
    chosen = format_of(member)
    chosen.flags = flags
    audit.save("flat_file.format", chosen, actor=actor, value=flags)
    return chosen


def open_file(member: Member, on: date) -> Built:
    if on > clock.today():
        raise NotFound("not_yet", _("That day has not come yet."))
    if sealed := FlatFile.objects.filter(member=member, day=on).first():
        return Built(gzip.open(io.BytesIO(sealed.gzipped)), sealed.records, sealed.sha256, True)
    return _build(member, on, layout.load())


@lock_last
def seal_files(day: Day, actor: User) -> None:
    """Seal each member's file that is not sealed yet. One that can't be written is set aside."""
    everyones = FeedMessage.objects.filter(member__in=Member.objects.all(), date=day.date)
    relies_on(everyones.count)
    shape, sealed = layout.load(), FlatFile.objects.filter(day=day).values("member")
    remedy = gettext_noop(
        "If a value doesn't fit its field, widen that in SETFX_FLAT_FILE_LAYOUT. Then retry."
    )
    for member in Member.objects.exclude(pk__in=sealed):
        what = Message(gettext_noop("The flat file of %(member)s"), member=member)
        with leftovers.attempt(Part(day, "seal_files", member.code, what, Message(remedy))):
            _seal_file(member, day, shape, actor)


def _seal_file(member: Member, day: Day, shape: layout.Layout, actor: User) -> None:
    built = _build(member, day.date, shape)
    with built.file:
        content = gzip.compress(built.file.read())
    sealed = FlatFile.objects.create(
        day=day,
        member=member,
        records=built.records,
        sha256=built.sha256,
        sealed_at=clock.now(),
        gzipped=content,
    )
    if built.records:
        audit.record(
            "flat_file.sealed", actor=actor, subject=sealed, member=member, sha256=built.sha256
        )


def _build(member: Member, on: date, shape: layout.Layout) -> Built:
    """Build a flat file.

    Written out whole before it is sent, so that a fault is an error and never a short file.
    """
    digits = format_of(member).flags == FlatFileFormat.Flags.DIGITS
    file, digest, count = tempfile.SpooledTemporaryFile(2**20), hashlib.sha256(), 0  # noqa: SIM115
    messages = feed.messages_of(member).filter(date=on)
    for message in messages.iterator() if messages.exists() else ():
        values = feed.fields_of(message) | {
            "clase_mensaje": feed.FLAT_FILE_CLASSES[message.event.kind]
        }
        record = shape.write(values, digit_flags=digits)
        file.write(record)
        digest.update(record)
        count += 1
    file.seek(0)
    return Built(file, count, digest.hexdigest())
