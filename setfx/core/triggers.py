"""Database rules that many tables share."""

import pgtrigger


def refuse(message: str) -> str:
    """Give pL/pgSQL that rejects the statement, with a message given as an SQL expression."""
    return f"RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = {message};"


def append_only() -> pgtrigger.Trigger:
    return _forbid("append_only", pgtrigger.Update | pgtrigger.Delete | pgtrigger.Truncate)


def never_deleted() -> pgtrigger.Trigger:
    return _forbid("never_deleted", pgtrigger.Delete | pgtrigger.Truncate)


def _forbid(name: str, operations: pgtrigger.Operations) -> pgtrigger.Trigger:
    # pgtrigger's own Protect works row by row, so TRUNCATE would get past it.
    return pgtrigger.Trigger(
        name=name,
        level=pgtrigger.Statement,
        when=pgtrigger.Before,
        operation=operations,
        func=refuse("TG_OP || ' is not allowed on ' || TG_TABLE_NAME"),
    )
