"""Reads an operator's file, and imports all of it or none."""

import hashlib
import logging
from contextlib import suppress

import redis
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from setfx.audit import services as audit
from setfx.circulars.models import File
from setfx.core import broker, clock, locks
from setfx.core.connection import at_work
from setfx.core.display import in_each_language
from setfx.core.market_lock import lock_last
from setfx.core.refusals import Refusal, cause_of, nothing_here
from setfx.core.roles import Role
from setfx.core.sql import is_outage
from setfx.core.validation import require_reason
from setfx.core.words import Message, excerpt
from setfx.imports.kinds import IMPORTERS
from setfx.imports.kinds.base import Importer
from setfx.imports.models import Import
from setfx.members.access import require_role
from setfx.members.models import User

logger = logging.getLogger(__name__)


def check_file(*, kind: str, data: bytes, actor: User) -> Importer:
    """Read a file as an import would. Nothing is stored."""
    require_role(actor, Role.OPERATOR)
    if kind not in IMPORTERS:
        raise nothing_here()
    return IMPORTERS[kind](data, actor)


@transaction.atomic
def keep_file(*, importer: Importer, name: str, data: bytes, actor: User, reason: str) -> Import:
    """Keep a file that has been checked, for its operator to look at and then import."""
    require_role(actor, Role.OPERATOR)
    require_reason(reason)
    sha256 = hashlib.sha256(data).hexdigest()
    file, _is_new = File.objects.get_or_create(sha256=sha256, defaults={"content": data})
    job = Import(kind=importer.name, file=file, name=excerpt(name, 100), reason=reason)
    job.by, job.at, job.new, job.known = actor, clock.now(), len(importer.new), importer.known
    audit.save("import.read", job, actor=actor, reason=reason, sha256=sha256)
    return job


def read_again(job: Import, actor: User) -> Importer:
    return IMPORTERS[job.kind](bytes(job.file.content), actor)


@lock_last
def run_import(*, job: Import, actor: User) -> Import:
    """Import it now. It is read again first, since the venue may have changed."""
    job = _own(job, actor)
    if job.status not in {Import.Status.READ, Import.Status.QUEUED}:
        return job
    with at_work():
        importer = read_again(job, actor)
        if importer.new:
            job.intervention = importer.apply(job.reason, lambda done: _note_progress(job, done))
    job.new, job.known = len(importer.new), importer.known
    job.status = Import.Status.REFERRED if job.intervention else Import.Status.DONE
    job.notes = list(map(in_each_language, importer.notes))
    audit.save(f"import.{job.status}", job, actor=actor, reason=job.reason, count=job.new)
    return job


@transaction.atomic
def queue_import(*, job: Import, actor: User) -> Import:
    job = _own(job, actor)
    if job.status == Import.Status.READ:
        job.status = Import.Status.QUEUED
        audit.save("import.queued", job, actor=actor, reason=job.reason)
    return job


def run_queued() -> None:
    """Import the oldest file that waits, unless another worker is at one."""
    with transaction.atomic():
        waiting = Import.objects.filter(status=Import.Status.QUEUED).order_by("id")
        if not (locks.try_to_hold(locks.Lock.IMPORT) and (job := waiting.first())):
            return
        try:
            run_import(job=job, actor=job.by)
        except Refusal as refusal:
            _refuse(job, [refusal.message, *(fault.message for fault in refusal.faults)])
        except Exception as error:
            if is_outage(error):
                raise
            logger.exception("Import %s failed", job.pk)
            _refuse(job, [Message(_("It could not be read: %(error)s"), error=cause_of(error))])


def rows_done(job: Import) -> int:
    """Say how many rows of a running import are done.

    An import is one transaction, so only the broker can show how far it has got.
    """
    with suppress(redis.RedisError):
        return int(broker.client().get(f"import:{job.pk}") or 0)
    return 0


def _note_progress(job: Import, done: int) -> None:
    if done % 10 == 0:
        with suppress(redis.RedisError):
            broker.client().set(f"import:{job.pk}", done, ex=3600)


def _own(job: Import, actor: User) -> Import:
    require_role(actor, Role.OPERATOR)
    if job.by_id != actor.pk:
        raise Refusal("not_own_import", _("Another operator brought this file. Send it yourself."))
    locks.hold(locks.Lock.IMPORT)
    return Import.objects.get(pk=job.pk)


def _refuse(job: Import, why: list[Message]) -> None:
    job.status, job.notes = Import.Status.REFUSED, list(map(in_each_language, why))
    audit.save("import.refused", job, actor=job.by, reason=job.reason)
