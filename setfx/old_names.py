"""Keeps each released import path working after its module, function or class has moved.

Whatever moves gets one row in `MOVED`, and leaves no file behind. The old path then gives the very
same object as the new one. Our own code uses only the new names.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

MOVED = {
    # Modules. A package takes its modules with it.
    "matching.api.taking": "matching.api.order_types",
    "setfx.access.rates": "setfx.access.throttling",
    "setfx.circulars.word": "setfx.files.word",
    "setfx.connections": "setfx.servers",
    "setfx.core.admin": "setfx.web.records",
    "setfx.core.api": "setfx.web.api",
    "setfx.core.bodies": "setfx.web.bodies",
    "setfx.core.business_days": "setfx.fx.business_days",
    "setfx.core.converters": "setfx.web.converters",
    "setfx.core.downloads": "setfx.web.downloads",
    "setfx.core.errors": "setfx.web.errors",
    "setfx.core.filters": "setfx.web.filters",
    "setfx.core.forms": "setfx.web.forms",
    "setfx.core.imports": "setfx.files.rows",
    "setfx.core.lanes": "setfx.web.lanes",
    "setfx.core.markup": "setfx.files.markup",
    "setfx.core.middleware": "setfx.web.middleware",
    "setfx.core.nits": "setfx.fx.nits",
    "setfx.core.paging": "setfx.web.paging",
    "setfx.core.pdf": "setfx.files.pdf",
    "setfx.core.pdf_prose": "setfx.files.pdf_prose",
    "setfx.core.sheets": "setfx.files.sheets",
    "setfx.core.sorting": "setfx.web.sorting",
    "setfx.core.templatetags": "setfx.web.templatetags",
    "setfx.core.tenors": "setfx.fx.tenors",
    "setfx.core.views": "setfx.web.views",
    "setfx.files.sheets.letters": "setfx.files.sheets.code_pages",
    "setfx.files.sheets.looks": "setfx.files.sheets.number_formats",
    "setfx.launcher.backup.rehearsal": "setfx.launcher.backup.practice_copy",
    # Names within a module. If that module has moved too, the row is under its new name.
    "matching.services.after:MOST_FRACTIONS": "matching.lifecycle.splitting:MOST_FRACTIONS",
    "matching.services.after:Outcome": "matching.lifecycle.consents:Outcome",
    "matching.services.after:annul_trade": "matching.lifecycle.mending:annul_trade",
    "matching.services.after:deadline": "matching.lifecycle.deadlines:deadline",
    "matching.services.after:drop_request": "matching.lifecycle.consents:drop_request",
    "matching.services.after:move_to_clearing": "matching.lifecycle.clearing:move_to_clearing",
    "matching.services.after:split_trade": "matching.lifecycle.splitting:split_trade",
    "reports.integrity.steps:seal_and_verify": "reports.integrity.steps:seal_what_is_new",
    "setfx.core.models:is_rehearsal": "setfx.core.models:is_practice_copy",
    "setfx.files.sheets.cells:Look": "setfx.files.sheets.cells:NumberFormat",
    "setfx.launcher.backup.practice_copy:make_a_rehearsal": (
        "setfx.launcher.backup.practice_copy:make_a_practice_copy"
    ),
    "setfx.web.errors:backwards_dates": "setfx.core.refusals:backwards_dates",
    "setfx.web.errors:cause_of": "setfx.core.refusals:cause_of",
}
_WITH_OLD_NAMES = {old.partition(":")[0] for old in MOVED if ":" in old}


def install() -> None:
    """Have Python consult the table. It goes first, or a moved package's files would load twice."""
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if _new_module(name):
            return ModuleSpec(name, _Moved())
        if name not in _WITH_OLD_NAMES:
            return None
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNames(name, spec.origin)
        return spec or ModuleSpec(name, _Dissolved())


def _new_module(name: str) -> str | None:
    package, _dot, module = name.rpartition(".")
    if name in MOVED or not package:
        return MOVED.get(name)
    return (new := _new_module(package)) and f"{new}.{module}"


class _Moved(Loader):
    """Gives the module that an old path now stands for."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(_new_module(module.__name__)))


class _WithOldNames(SourceFileLoader):
    """Loads a module as usual, and lets it answer to the names that it has lost."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _answer_to_old_names(module)


class _Dissolved(Loader):
    """Stands for a module whose every name has gone elsewhere."""

    def exec_module(self, module: ModuleType) -> None:
        rows = (old.partition(":") for old in MOVED)
        vars(module)["__all__"] = [name for home, _colon, name in rows if home == module.__name__]
        _answer_to_old_names(module)


def _answer_to_old_names(module: ModuleType) -> None:
    def find(name: str) -> object:
        if (new := MOVED.get(f"{module.__name__}:{name}")) is None:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        home, _colon, new_name = new.partition(":")
        return getattr(import_module(home), new_name)

    vars(module)["__getattr__"] = find
