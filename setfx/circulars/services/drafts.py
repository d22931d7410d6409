"""What operators do to a draft. Each change makes a new version of it."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from setfx.audit import services as audit
from setfx.circulars import regulation, selectors
from setfx.circulars.law import Law
from setfx.circulars.models import Circular, File
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.regulation import Change
from setfx.circulars.services import vetting
from setfx.core import clock, locks
from setfx.core.refusals import BadInput, Fault, Refusal
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input
from setfx.core.words import excerpt
from setfx.files.sheets.reading import MAX_BYTES, too_large
from setfx.fx.business_days import LAST_YEAR
from setfx.members.access import require_role
from setfx.members.models import User

MOST_FILES = 10
_HEADING = {"kind", "subject", "text", "signer", "board_minute", "effective_on", "changes_limits"}
_HEADING |= {"replaces"}
_OF_IMPORTS = {"number", "published_on"}


def locked(circular: Circular, actor: User, stage: str, version: int | None = None) -> Circular:
    """Give the circular as it now stands, which must be at this stage."""
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.CALENDAR)
    circular = Circular.objects.get(pk=circular.pk)
    require_stage(circular, stage)
    circular.require_version(version)
    return circular


def require_stage(circular: Circular, stage: str) -> None:
    if circular.stage != stage:
        problems = {
            "draft": _("It has not been approved yet."),
            "approved": _("It is already approved. To change it, return it to draft first."),
            "published": _("It is published, and never changes. Issue another to correct it."),
            "discarded": _("It has been discarded."),
        }
        raise Refusal(f"is_{circular.stage}", problems[circular.stage])


@transaction.atomic
def draft_circular(
    *,
    actor: User,
    origin: str = Circular.Origin.ORDINARY,
    accompanies: Circular | None = None,
    **heading: Any,
) -> Circular:
    require_role(actor, Role.OPERATOR)
    locks.hold(locks.Lock.CALENDAR)
    if accompanies:
        accompanies.refresh_from_db()
        is_pending = accompanies.stage in {Circular.Stage.DRAFT, Circular.Stage.APPROVED}
        is_circular = accompanies.kind == Circular.Kind.CIRCULAR and not accompanies.is_imported
        if not (is_pending and is_circular) or selectors.bulletin_of(accompanies):
            problem = _("A bulletin can only go with an unpublished circular that has none.")
            raise Refusal("cannot_accompany", problem)
    circular = Circular(origin=origin, accompanies=accompanies, author=actor, editor=actor)
    _set_heading(circular, heading)
    audit.save("circular.drafted", circular, actor=actor)
    return circular


@transaction.atomic
def edit_draft(
    *, circular: Circular, actor: User, version: int | None = None, **heading: Any
) -> Circular:
    circular = locked(circular, actor, Circular.Stage.DRAFT, version)
    _set_heading(circular, heading)
    return _save(circular, actor)


@transaction.atomic
def change_articles(
    *,
    circular: Circular,
    changes: Sequence[Change],
    actor: User,
    version: int | None = None,
    overwrite: bool = True,
) -> Circular:
    """Add changes of articles to a draft.

    With `overwrite`, a change takes the place of the draft's own to the same article.
    """
    circular, law = locked(circular, actor, Circular.Stage.DRAFT, version), Law()
    changes = [_checked(change) for change in changes]
    for change in changes:
        if change.number in circular.articles and not overwrite:
            problem = _("This draft already changes article %(n)s. Edit that change instead.")
            raise BadInput("article_twice", problem, field="number", n=change.number)
        headings = change.headings or circular.articles.get(change.number, {}).get("headings")
        stored = {k: v for k, v in asdict(change).items() if k not in {"number", "headings"}}
        circular.articles[change.number] = stored | (
            {"headings": list(headings)} if headings else {}
        )
        circular.seen[change.number] = [other.pk for other in law.changers_of(change.number)]
    _require_kind(circular)
    vetting.require(vetting.articles(circular, law, [change.number for change in changes]))
    return _save(circular, actor)


@transaction.atomic
def set_parameters(
    *, circular: Circular, values: Mapping[str, str], actor: User, version: int | None = None
) -> Circular:
    """Replace all the values that the draft sets."""
    circular, law = locked(circular, actor, Circular.Stage.DRAFT, version), Law()
    circular.parameters = _all_canonical(values)
    circular.seen |= {name: [other.pk for other in law.changers_of(name)] for name in values}
    _require_kind(circular)
    vetting.require(vetting.parameters(circular, law))
    return _save(circular, actor)


@transaction.atomic
def attach_file(*, circular: Circular, name: str, content: bytes, actor: User) -> Circular:
    circular, name = locked(circular, actor, Circular.Stage.DRAFT), excerpt(name, 100)
    if len(content) > MAX_BYTES:
        raise too_large()
    if name in circular.files or len(circular.files) >= MOST_FILES:
        problem = _("A circular has at most %(most)s attachments, each with a name of its own.")
        raise BadInput("bad_attachment", problem, field="file", most=MOST_FILES)
    digest = hashlib.sha256(content).hexdigest()
    if same := [other for other in circular.files if circular.files[other] == digest]:
        problem = _("That file is already attached, as “%(name)s”.")
        raise BadInput("bad_attachment", problem, field="file", name=same[0])
    circular.files[name] = digest
    File.objects.get_or_create(sha256=digest, defaults={"content": content})
    return _save(circular, actor)


@transaction.atomic
def remove_part(*, circular: Circular, key: str, actor: User) -> Circular:
    """Take out an article's change, by its number, or an attachment, by its hash."""
    circular = locked(circular, actor, Circular.Stage.DRAFT)
    circular.articles.pop(key, None)
    circular.files = {name: digest for name, digest in circular.files.items() if digest != key}
    return _save(circular, actor)


def _set_heading(circular: Circular, heading: Mapping[str, Any]) -> None:
    if stray := heading.keys() - _HEADING - (_OF_IMPORTS if circular.is_imported else set()):
        raise TypeError(f"A draft's heading has no {sorted(stray)}")
    for name, value in heading.items():
        setattr(circular, name, value)
    with as_bad_input():
        circular.clean_fields()
    if circular.effective_on.year > LAST_YEAR:
        raise BadInput("too_far", _("The calendar does not reach that far."), field="effective_on")
    vetting.require(vetting.heading(circular, clock.today()))


def _require_kind(circular: Circular) -> None:
    """Refuse a draft whose parts don't suit its kind.

    A date that has gone stale is shown on the draft, and doesn't stop work on its parts.
    """
    refusals = vetting.heading(circular, clock.today())
    vetting.require(r for r in refusals if r.code in {"needs_a_circular", "imported_parameters"})


def _checked(change: Change) -> Change:
    change = replace(change, number=regulation.read_number(change.number))
    if not change.explanation.strip():
        raise BadInput("explanation_required", _("Explain the change."), field="explanation")
    if change.action == regulation.REPEAL:
        return replace(change, title="", text="")
    if not change.wording:
        raise BadInput("bad_article", _("Article %(n)s needs a title or a text."), n=change.number)
    if len(change.title) > regulation.LONGEST_TITLE or len(change.text) > regulation.LONGEST_TEXT:
        raise BadInput(
            "bad_article",
            _(
                "Article %(n)s is too long. Its title can have %(title)s characters, "
                "and its text, which starts on the next line, %(text)s."
            ),
            n=change.number,
            title=regulation.LONGEST_TITLE,
            text=regulation.LONGEST_TEXT,
        )
    return change


def _all_canonical(values: Mapping[str, str]) -> dict[str, str]:
    """Read every value before refusing any, so that all the bad ones are told at once."""
    read, refusals = {}, {}
    for name, text in values.items():
        try:
            read[name] = _canonical(name, text)
        except BadInput as refusal:
            refusals[name] = refusal
    if len(refusals) > 1:
        faults = [Fault(each.code, each.message, column=name) for name, each in refusals.items()]
        first = next(iter(refusals.values()))
        raise BadInput(first.code, _("Several values are wrong."), field=first.field, faults=faults)
    vetting.require(refusals.values())
    return read


def _canonical(name: str, text: str) -> str:
    if name not in PARAMETERS:
        raise BadInput("unknown_parameter", _("There is no parameter “%(n)s”."), n=excerpt(name))
    try:
        return str(PARAMETERS[name].read(text.strip()))
    except BadInput as refusal:
        refusal.field = name
        raise


def _save(circular: Circular, actor: User) -> Circular:
    circular.editor = actor
    audit.save("circular.edited", circular, actor=actor)
    return circular
