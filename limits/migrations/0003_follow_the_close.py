import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("limits", "0002_earlier_day"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="limit",
            name="only_dropped_while_waiting",
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limit",
            trigger=pgtrigger.compiler.Trigger(
                name="only_dropped_while_waiting",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moment timestamptz := venue_now(); today schedule_day;",
                    func="\n            \n    SELECT * INTO today FROM schedule_day WHERE date = (moment AT TIME ZONE 'America/Bogota')::date;\n\n            IF OLD.effective_at <= moment OR OLD.dropped <> ''\n                OR to_jsonb(NEW) - ARRAY['dropped', 'version', 'effective_at'] <> to_jsonb(OLD) - ARRAY['dropped', 'version', 'effective_at']\n                OR NEW.effective_at <> OLD.effective_at\n                    AND NEW.effective_at IS DISTINCT FROM today.market_closes_at\n            THEN\n                RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'A limit is never edited: file a new one, outside market hours';\n            END IF;\n            RETURN NEW;\n        ",
                    hash="1ce612a5e7d88092da95c760354d68b11289413e",
                    operation="UPDATE",
                    pgid="pgtrigger_only_dropped_while_waiting_d3327",
                    table="limits_limit",
                    when="BEFORE",
                ),
            ),
        ),
    ]
