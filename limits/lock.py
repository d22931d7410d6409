"""The database's own refusal to let a limit change in market hours.

It reads the clock and the day's hours from tables, so it holds with no worker running. With no
hours stored for today, it refuses.
"""

import pgtrigger

from setfx.core.triggers import refuse

_DECLARE = [("moment", "timestamptz := venue_now()"), ("today", "schedule_day")]
_READ_TODAY = """
    SELECT * INTO today FROM schedule_day WHERE date = (moment AT TIME ZONE 'America/Bogota')::date;
"""
_LOCKED = """(
    today.date IS NULL
    OR moment < today.market_closes_at AND (
        moment >= today.market_opens_at
        OR EXISTS (
            SELECT FROM limits_cut WHERE date = today.date
                AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id)))
"""
_IS_A_CUT = """(
    NEW.amount = 0 AND EXISTS (
        SELECT FROM limits_cut WHERE id = NEW.cut_id AND date = today.date
            AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id))
"""
_MAY_CHANGE = "ARRAY['dropped', 'version', 'effective_at']"
_LOCKED_OUT = refuse("'Limits cannot change in market hours'")

TRIGGERS = [
    pgtrigger.Trigger(
        name="starts_now_or_at_the_close",
        when=pgtrigger.Before,
        operation=pgtrigger.Insert,
        declare=_DECLARE,
        func=f"""
            {_READ_TODAY}
            IF NEW.effective_at <= moment THEN
                NEW.effective_at := moment;
                IF {_LOCKED} AND NOT {_IS_A_CUT} THEN {_LOCKED_OUT} END IF;
            ELSIF NEW.effective_at IS DISTINCT FROM today.market_closes_at THEN
                {refuse("'A limit starts now or at the close'")}
            END IF;
            RETURN NEW;
        """,
    ),
    # Or a transaction begun before the opening could commit its change after it.
    pgtrigger.Trigger(
        name="still_unlocked_at_commit",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        timing=pgtrigger.Deferred,
        declare=_DECLARE,
        func=f"""
            {_READ_TODAY}
            IF NEW.effective_at <= moment AND {_LOCKED} AND NOT {_IS_A_CUT} THEN
                {_LOCKED_OUT}
            END IF;
            RETURN NULL;
        """,
    ),
    pgtrigger.Trigger(
        name="only_dropped_while_waiting",
        when=pgtrigger.Before,
        operation=pgtrigger.Update,
        declare=_DECLARE,
        # A waiting change can also follow its close, when that is put later.
        func=f"""
            {_READ_TODAY}
            IF OLD.effective_at <= moment OR OLD.dropped <> ''
                OR to_jsonb(NEW) - {_MAY_CHANGE} <> to_jsonb(OLD) - {_MAY_CHANGE}
                OR NEW.effective_at <> OLD.effective_at
                    AND NEW.effective_at IS DISTINCT FROM today.market_closes_at
            THEN
                {refuse("'A limit is never edited: file a new one, outside market hours'")}
            END IF;
            RETURN NEW;
        """,
    ),
]
