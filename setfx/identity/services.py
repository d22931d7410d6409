import hashlib
import io
from datetime import datetime

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from PIL import Image, ImageOps
from stdnum.co.nit import compact

from setfx.audit import services as audit
from setfx.circulars.models import File
from setfx.core import letterhead, locks
from setfx.core.letterhead import Letterhead
from setfx.core.refusals import BadInput
from setfx.core.roles import Role
from setfx.core.text import one_line
from setfx.core.validation import as_bad_input, require_reason
from setfx.fx import nits
from setfx.identity.models import DETAILS, Identity
from setfx.members.access import require_role
from setfx.members.models import User

EDITORS = (Role.OPERATOR, Role.ADMIN)
_MOST_PIXELS, _LOGO_SIZE = 25_000_000, (900, 300)


@transaction.atomic
def set_identity(
    *,
    actor: User,
    reason: str,
    logo: bytes | None = None,
    has_logo: bool = True,
    version: int | None = None,
    **details: str,
) -> Identity:
    """Change the details that are given. With no new `logo`, the old one stays if `has_logo`."""
    require_role(actor, *EDITORS)
    require_reason(reason)
    locks.hold(locks.Lock.ACCOUNTS)
    identity = Identity.objects.first() or Identity()
    identity.require_version(version)
    nits.require_check_digit(details.get("nit", ""), {identity.nit})
    for name in (name for name in DETAILS if name in details):
        setattr(identity, name, one_line(details[name], 120, name))
    identity.nit = compact(identity.nit)
    if logo or not has_logo:
        identity.logo = _keep(_as_png(logo)) if logo else None
    with as_bad_input():
        identity.full_clean()
    audit.save("identity.changed", identity, actor=actor, reason=reason)
    return identity


def _as_png(data: bytes) -> bytes:
    """Draw it again, so that nothing but its pixels is ever served."""
    try:
        image = Image.open(io.BytesIO(data), formats=["PNG", "JPEG", "GIF", "WEBP"])
        if image.width * image.height > _MOST_PIXELS:
            raise ValueError(image.size)
        drawn = ImageOps.exif_transpose(image).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        problem = _("The logo must be a whole PNG or JPEG, of up to 25 megapixels.")
        raise BadInput("bad_logo", problem, field="logo") from None
    drawn.thumbnail(_LOGO_SIZE)
    drawn.info = {}
    drawn.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def _keep(content: bytes) -> File:
    sha256 = hashlib.sha256(content).hexdigest()
    return File.objects.get_or_create(sha256=sha256, defaults={"content": content})[0]


@letterhead.stored.fill
def _letterhead(at: datetime | None) -> Letterhead | None:
    then = Identity.history.filter(history_date__lte=at).order_by("-history_id") if at else None
    if (found := (Identity.objects.all() if then is None else then).first()) is None:
        return None
    details = {name: getattr(found, name) for name in DETAILS} | {"nit": nits.written(found.nit)}
    return Letterhead(
        logo=found.logo_id or "",
        read_logo=lambda: bytes(File.objects.get(pk=found.logo_id).content),
        **details,
    )
