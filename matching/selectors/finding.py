"""What a word in a search can mean among years of trades and orders."""

import re

from django.contrib.postgres.search import SearchVectorExact
from django.db.models import Q

from matching.models.trades import CLIENT_WORDS
from setfx.core.search import Finder, Rare, by_date, by_name, by_number, starting_words
from setfx.core.words import tokens
from setfx.members.models import Member, User
from setfx.members.selectors import by_member


def by_code(field: str) -> Finder:
    """Make a finder for a trade's code, whose letter and leading zeros may be left out."""

    def find(word: str) -> Q | None:
        code = re.fullmatch(r"[Tt]?([0-9]{1,9})", word)
        return Rare((field, int(code[1]))) if code else None

    return find


def _by_client(word: str) -> Q | None:
    digits = re.sub(r"[.-]", "", word)  # a NIT is stored without its marks
    if not tokens(word):
        return None
    words = starting_words(word) | starting_words(digits)
    return Rare(~Q(client_name=""), SearchVectorExact(CLIENT_WORDS, words))


def _by_reference(word: str) -> Q:
    members = list(Member.objects.values_list("pk", flat=True))  # which the index starts with
    return Rare(member__in=members, client_id=word)


TRADES = (
    by_code("id"),
    by_date("day__date"),
    by_member("buyer", "seller"),
    _by_client,
    lambda word: Rare(~Q(old_code=""), old_code__in=[word, word.upper()]),
)
ORDERS = (
    by_number("id"),
    by_date("day__date"),
    by_member("member"),
    by_name(User, "username", "user"),
    _by_reference,
)
JOURNAL = (
    lambda word: Q(actor__in=User.objects.filter(username__icontains=word)),
    lambda word: Q(line__icontains=word),  # it has no accents to fold
)
