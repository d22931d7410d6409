import datetime

import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0003_wait_for_lock"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="venue",
            name="keeps_its_kind",
        ),
        migrations.RemoveConstraint(
            model_name="venue",
            name="only_a_demo_moves_its_clock",
        ),
        migrations.AddField(
            model_name="venue",
            name="is_rehearsal",
            field=models.BooleanField(db_default=False, default=False),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="venue",
            trigger=pgtrigger.compiler.Trigger(
                name="keeps_its_kind",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."is_demo" IS DISTINCT FROM (NEW."is_demo") OR OLD."is_rehearsal" IS DISTINCT FROM (NEW."is_rehearsal") OR OLD."founded_at" IS DISTINCT FROM (NEW."founded_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="8f3d1aa5f3c872766b7e80fdd5f8bd41a40f1df7",
                    operation="UPDATE",
                    pgid="pgtrigger_keeps_its_kind_1e59f",
                    table="core_venue",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="venue",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("is_demo", True),
                    ("is_rehearsal", True),
                    ("clock_offset", datetime.timedelta(0)),
                    _connector="OR",
                ),
                name="only_a_demo_moves_its_clock",
            ),
        ),
    ]
