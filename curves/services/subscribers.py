"""Who gets the curve by e-mail, and putting each publication in the outbox for them."""

from typing import Any

from django.conf import settings
from django.db import transaction
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.translation import gettext_noop

from curves import files
from curves.models import Mailing, Publication, Subscriber
from curves.selectors.published import curve_rows
from setfx.audit import services as audit
from setfx.core import clock
from setfx.core.roles import Role
from setfx.core.validation import as_bad_input
from setfx.core.words import Message
from setfx.members.access import require_role
from setfx.members.models import User
from setfx.notices.services import post
from setfx.schedule import leftovers
from setfx.schedule.leftovers import Part


@transaction.atomic
def save_subscriber(
    *,
    actor: User,
    subscriber: Subscriber | None = None,
    version: int | None = None,
    reason: str = "",
    **details: Any,
) -> Subscriber:
    """Add one, or change the one given. A new one gets what is published from now on."""
    require_role(actor, Role.OPERATOR)
    if subscriber:
        subscriber = Subscriber.objects.select_for_update().get(pk=subscriber.pk)
        subscriber.require_version(version)
    subscriber = subscriber or Subscriber(since=clock.now())
    for field, value in details.items():
        setattr(subscriber, field, value)
    subscriber.email = subscriber.email.lower()
    with as_bad_input():
        subscriber.full_clean()
    audit.save("subscriber.saved", subscriber, actor=actor, reason=reason)
    return subscriber


@transaction.atomic
def mail_publication(publication: Publication) -> None:
    """Mail a curve to its subscribers, once.

    This is apart from publishing, so it can't hold that up.
    """
    _mailing, is_first = Mailing.objects.get_or_create(publication=publication)
    readers = Subscriber.objects.filter(is_active=True, since__lte=publication.published_at)
    if publication.stage == Publication.Stage.PRELIMINARY:
        readers = readers.filter(wants_preliminary=True)
    if is_first and readers:
        what = Message(gettext_noop("The e-mail of curve %(curve)s"), curve=publication)
        remedy = Message(gettext_noop("Send the subscribers its public page yourself."))
        step, key = f"{publication.stage}_curve", f"mail {publication.version}"
        with leftovers.attempt(Part(publication.day, step, key, what, remedy)):
            _post(publication, [reader.email for reader in readers])


def _post(publication: Publication, addresses: list[str]) -> None:
    context = {
        "publication": publication,
        "rows": curve_rows(publication),
        "url": settings.SITE_URL + reverse("curve", args=[publication.day_id]),
    }
    parts = []
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            parts.append(
                render_to_string("curves/mail.txt", context | {"title": files.title(publication)})
            )
    with translation.override(settings.LANGUAGE_CODE):
        attached = {
            files.name(publication, kind): files.build(publication, kind) for kind in files.KINDS
        }
        post(addresses, files.title(publication), "\n".join(parts), attached)
