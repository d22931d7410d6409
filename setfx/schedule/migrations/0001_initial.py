import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import setfx.schedule.registry


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_venue"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="CalendarOverride",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("date", models.DateField(unique=True, verbose_name="date")),
                ("spot", models.BooleanField(verbose_name="Spot runs")),
                ("next_day", models.BooleanField(verbose_name="Next Day and the curve run")),
                ("reason", models.TextField(verbose_name="reason")),
            ],
            options={
                "verbose_name": "calendar exception",
                "verbose_name_plural": "calendar exceptions",
                "ordering": ["-date"],
            },
        ),
        migrations.CreateModel(
            name="Day",
            fields=[
                ("date", models.DateField(primary_key=True, serialize=False)),
                ("spot", models.BooleanField()),
                ("next_day", models.BooleanField()),
                ("parameters", models.JSONField()),
                (
                    "opens_at",
                    models.DateTimeField(help_text="On a closed day, when it would have opened."),
                ),
                ("ends_at", models.DateTimeField()),
                ("market_opens_at", models.DateTimeField(null=True)),
                ("market_closes_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Halt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "market",
                    models.CharField(
                        choices=[("spot", "Spot"), ("next_day", "Next Day")],
                        max_length=8,
                        verbose_name="market",
                    ),
                ),
                ("halted_at", models.DateTimeField(verbose_name="halted")),
                ("resumed_at", models.DateTimeField(null=True, verbose_name="resumed")),
                ("reason", models.TextField(verbose_name="reason")),
            ],
            options={
                "verbose_name": "halt",
                "verbose_name_plural": "halts",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                ("process", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalCalendarOverride",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("spot", models.BooleanField(verbose_name="Spot runs")),
                ("next_day", models.BooleanField(verbose_name="Next Day and the curve run")),
                ("reason", models.TextField(verbose_name="reason")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
            ],
            options={
                "verbose_name": "historical calendar exception",
                "verbose_name_plural": "historical calendar exceptions",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalHalt",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "market",
                    models.CharField(
                        choices=[("spot", "Spot"), ("next_day", "Next Day")],
                        max_length=8,
                        verbose_name="market",
                    ),
                ),
                ("halted_at", models.DateTimeField(verbose_name="halted")),
                ("resumed_at", models.DateTimeField(null=True, verbose_name="resumed")),
                ("reason", models.TextField(verbose_name="reason")),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
            ],
            options={
                "verbose_name": "historical halt",
                "verbose_name_plural": "historical halts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="StepRun",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        choices=setfx.schedule.registry.step_choices,
                        max_length=40,
                        verbose_name="step",
                    ),
                ),
                ("due_at", models.DateTimeField(verbose_name="due")),
                (
                    "status",
                    models.CharField(
                        choices=[("pending", "Pending"), ("done", "Done"), ("failed", "Failed")],
                        default="pending",
                        max_length=8,
                        verbose_name="state",
                    ),
                ),
                ("finished_at", models.DateTimeField(null=True, verbose_name="done at")),
                ("late", models.BooleanField(default=False, verbose_name="late")),
                ("failures", models.PositiveSmallIntegerField(default=0, verbose_name="failures")),
                ("error", models.TextField(blank=True, verbose_name="error")),
            ],
            options={
                "verbose_name": "step",
                "verbose_name_plural": "steps",
                "ordering": ["-day", "due_at", "id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="calendaroverride",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="f83f76867132987e2511a9f77882512b5b6f155e",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_cacb2",
                    table="schedule_calendaroverride",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="day",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="fcb63b3c1afbb597ebc91052eec6bfb8d8a1c74b",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_0ba7a",
                    table="schedule_day",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="day",
            trigger=pgtrigger.compiler.Trigger(
                name="fixed_once_open",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.opens_at <= venue_now())",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="4bf97e1a0cd10fcfcfaddbd66a93ddc9ebd5b97a",
                    operation="UPDATE",
                    pgid="pgtrigger_fixed_once_open_f687d",
                    table="schedule_day",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="halt",
            constraint=models.UniqueConstraint(
                condition=models.Q(("resumed_at", None)),
                fields=("market",),
                name="one_halt_at_a_time",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="halt",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="20ef73f9dd721e5828d98e57e94dff4d77b4c839",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_a1eb0",
                    table="schedule_halt",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="historicalcalendaroverride",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalhalt",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="steprun",
            name="day",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="steps",
                to="schedule.day",
                verbose_name="date",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalcalendaroverride",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="778d9e5d3c24325ddac484ec7d47db7b5cdbe5cc",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_41594",
                    table="schedule_historicalcalendaroverride",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalhalt",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="80f528ba6b67ab518d4dc4fb6a3f9e3aad0ffa73",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_0fcd3",
                    table="schedule_historicalhalt",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="steprun",
            index=models.Index(
                condition=models.Q(("status", "done"), _negated=True),
                fields=["due_at"],
                name="steps_to_do",
            ),
        ),
        migrations.AddConstraint(
            model_name="steprun",
            constraint=models.UniqueConstraint(fields=("day", "name"), name="step_once_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="steprun",
            trigger=pgtrigger.compiler.Trigger(
                name="done_stays_done",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition="WHEN (OLD.\"status\" = 'done')",
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;",
                    hash="e82142b83683b46e8572d6a3dd9fb15746ecb633",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_done_stays_done_c6a81",
                    table="schedule_steprun",
                    when="BEFORE",
                ),
            ),
        ),
    ]
