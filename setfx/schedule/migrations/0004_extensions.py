import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("schedule", "0003_last_presence"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="day",
            name="fixed_once_open",
        ),
        migrations.AddField(
            model_name="day",
            name="extensions",
            field=models.JSONField(
                db_default={},
                default=dict,
                help_text="The hours that were put later, as parameters.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="day",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_once_open",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.opens_at <= venue_now() AND NOT coalesce(\n    NEW.extensions <> OLD.extensions AND venue_now() < OLD.ends_at AND NEW.ends_at >= OLD.ends_at\n    AND (NEW.date, NEW.spot, NEW.next_day, NEW.parameters, NEW.opens_at, NEW.market_opens_at)\n        = (OLD.date, OLD.spot, OLD.next_day, OLD.parameters, OLD.opens_at, OLD.market_opens_at)\n    AND (NEW.market_closes_at = OLD.market_closes_at\n        OR venue_now() < OLD.market_closes_at AND NEW.market_closes_at > OLD.market_closes_at),\n    false))",
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'Cannot update a day that has opened, but to extend it';",
                    hash="239526573faf13f87bfb22914853ff5fc37d41dc",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_once_open_f687d",
                    table="schedule_day",
                    when="BEFORE",
                ),
            ),
        ),
    ]
