import datetime

import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_clock"),
    ]

    operations = [
        migrations.CreateModel(
            name="Venue",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(default=1, primary_key=True, serialize=False),
                ),
                ("is_demo", models.BooleanField(default=False)),
                ("clock_offset", models.DurationField(default=datetime.timedelta)),
                ("founded_at", models.DateTimeField()),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(condition=models.Q(("id", 1)), name="one_venue"),
                    models.CheckConstraint(
                        condition=models.Q(
                            ("is_demo", True),
                            ("clock_offset", datetime.timedelta(0)),
                            _connector="OR",
                        ),
                        name="only_a_demo_moves_its_clock",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="venue",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="7f1da07b21866c6ba005256d56bf1f0f045571ce",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_7ba18",
                    table="core_venue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="venue",
            trigger=pgtrigger.compiler.Trigger(
                name="keeps_its_kind",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."is_demo" IS DISTINCT FROM (NEW."is_demo") OR OLD."founded_at" IS DISTINCT FROM (NEW."founded_at"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="2dfe32d4d2941948096a8edce3ed9e1cab3a27ee",
                    operation="UPDATE",
                    pgid="pgtrigger_keeps_its_kind_1e59f",
                    table="core_venue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="venue",
            trigger=pgtrigger.compiler.Trigger(
                name="clock_never_goes_back",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (NEW."clock_offset" < (OLD."clock_offset"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="363a49a9a8599f07cc51e67f2574cbddcca383b4",
                    operation="UPDATE",
                    pgid="pgtrigger_clock_never_goes_back_86201",
                    table="core_venue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
