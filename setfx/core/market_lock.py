"""Lets work of any length change the market, and hold the market's lock only to commit.

A function under `@lock_last` does its checks and its writing with no hold on that lock. On its way
it says what it `relies_on`, and leaves `at_the_lock` what can only be done there. Then the lock is
taken, and each of those inputs is read again. If one has changed, the work is undone and starts
over.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from django.db import connection, transaction
from django.utils.translation import gettext_lazy as _

from setfx.core import clock, locks
from setfx.core.locks import Lock
from setfx.core.refusals import Refusal
from setfx.core.sql import query

P = ParamSpec("P")
T = TypeVar("T")

_ATTEMPTS = 5
_MANY = 200
"""With more than this left for the lock, the commit's own checks would be slow too."""

_Input = tuple[Callable[..., object], tuple[Hashable, ...], Lock]
_inputs: ContextVar[dict[_Input, object] | None] = ContextVar("inputs", default=None)


class Overtaken(Refusal):
    def __init__(self) -> None:
        problem = _("What this depends on kept changing, so nothing was done. Send it again.")
        super().__init__("overtaken", problem)


@dataclass
class _Left:
    """Work left for the lock. It waits among the commit hooks, so that a rollback drops it."""

    act: Callable[[list[Any]], None]
    items: list[Any]

    def __call__(self) -> None:
        """Do nothing, since it has been done by the time of the commit."""


def lock_last(work: Callable[P, T]) -> Callable[P, T]:
    """Run work in a transaction that takes the market's lock last. It may be run several times.

    Called by other such work, it is part of that. All of it has one time of receipt.
    """

    @wraps(work)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        if _inputs.get() is not None:
            with transaction.atomic():
                return work(*args, **kwargs)
        with clock.one_receipt():
            for _attempt in range(_ATTEMPTS):
                with transaction.atomic():
                    token = _inputs.set(inputs := dict[_Input, object]())
                    try:
                        result = work(*args, **kwargs)
                    finally:
                        _inputs.reset(token)
                    if _finish(inputs):
                        return result
                    transaction.set_rollback(True)
        raise Overtaken

    return run


def relies_on(read: Callable[..., object], *arguments: Hashable, under: Lock = Lock.CREDIT) -> None:
    """Have the work start over if `read(*arguments)` gives something else once the lock is held.

    Call it before reading what it stands for. It must be quick, and the work's own writes must not
    change it. `under` is a later lock, if that is the one under which it changes.
    """
    if (inputs := _inputs.get()) is None:
        locks.hold(Lock.CREDIT)
        locks.hold(under)
    elif (key := (read, arguments, under)) not in inputs:
        inputs[key] = read(*arguments)


def at_the_lock(act: Callable[[list[T]], None], *items: T) -> None:
    """Have `act` called under the lock, once, with all the items that are left for it."""
    if not items:
        return
    if _inputs.get() is None:
        locks.hold(Lock.CREDIT)
        act(list(items))
    else:
        transaction.on_commit(_Left(act, list(items)))


def _finish(inputs: dict[_Input, object]) -> bool:
    """Take the lock and do what was left for it, unless an input has changed."""
    left: dict[Callable[[list[Any]], None], list[Any]] = defaultdict(list)
    for hook in (entry[1] for entry in connection.run_on_commit):
        if isinstance(hook, _Left) and hook.items:
            left[hook.act] += hook.items
            hook.items = []
    if sum(map(len, left.values())) > _MANY:
        query("SET CONSTRAINTS ALL IMMEDIATE")  # which checks the foreign keys now
    if inputs or left:
        locks.hold(Lock.CREDIT)
    for (read, arguments, under), value in inputs.items():
        locks.hold(under)
        if read(*arguments) != value:
            return False
    for act, items in left.items():
        act(items)
    return True
