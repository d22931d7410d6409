"""The library as an Atom feed. A feed reader can't log in, so each person has an address."""

from typing import Any

from django.contrib.syndication.views import Feed
from django.http import HttpRequest
from django.urls import reverse, reverse_lazy
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.feedgenerator import Atom1Feed
from django.utils.translation import gettext_lazy as _

from setfx.circulars.models import Circular
from setfx.core.letterhead import letterhead
from setfx.core.refusals import wrong_role
from setfx.files import markup
from setfx.members.models import User
from setfx.members.selectors import claimed_user


def _key(user: User) -> str:
    """Make a user's key to the feed.

    It opens nothing but the feed, and stops working when the password changes.
    """
    proof = salted_hmac("circulars.feed", f"{user.pk} {user.password}", algorithm="sha256")
    return f"{user.pk}-{proof.hexdigest()[:32]}"


def feed_address(user: User) -> str:
    return reverse("circular-feed", query={"key": _key(user)})


def _in_xml(text: str) -> str:
    return "".join(c for c in text if c.isprintable() or c in "\n\t")


class LibraryFeed(Feed):
    feed_type = Atom1Feed
    title = _("Circulars")
    link = reverse_lazy("circulars")

    def author_name(self) -> str:
        return letterhead().short_name

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        key = request.GET.get("key", "")
        user = claimed_user(key.partition("-")[0])
        is_known = user and constant_time_compare(key, _key(user))
        if request.method not in {"GET", "HEAD"} or not (is_known or request.user.is_authenticated):
            raise wrong_role()

    def items(self) -> Any:
        return Circular.objects.filter(stage=Circular.Stage.PUBLISHED).defer("articles")[:50]

    def item_title(self, item: Any) -> str:
        return _in_xml(f"{item}: {item.subject}")

    def item_description(self, item: Any) -> str:
        return markup.to_html(_in_xml(item.text))

    def item_updateddate(self, item: Circular) -> Any:
        return item.entered_at
