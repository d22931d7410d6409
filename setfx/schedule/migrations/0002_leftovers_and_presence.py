import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import setfx.schedule.registry


class Migration(migrations.Migration):
    dependencies = [
        ("schedule", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Outage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField()),
                ("ended_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.CreateModel(
            name="Presence",
            fields=[
                ("process", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("since", models.DateTimeField()),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalLeftover",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "step",
                    models.CharField(
                        choices=setfx.schedule.registry.step_choices,
                        max_length=40,
                        verbose_name="step",
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Tells it from the step's other parts.", max_length=100
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "whats",
                    models.JSONField(
                        help_text="By language. It never says who quoted; the cause may."
                    ),
                ),
                ("causes", models.JSONField(help_text="By language.")),
                ("remedies", models.JSONField(help_text="By language.")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "To be mended"),
                            ("mended", "Mended"),
                            ("closed", "Closed by an operator"),
                        ],
                        default="open",
                        max_length=6,
                        verbose_name="state",
                    ),
                ),
                ("history_id", models.AutoField(primary_key=True, serialize=False)),
                ("history_date", models.DateTimeField(db_index=True)),
                ("history_change_reason", models.TextField(null=True)),
                (
                    "history_type",
                    models.CharField(
                        choices=[("+", "Created"), ("~", "Changed"), ("-", "Deleted")], max_length=1
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="schedule.day",
                        verbose_name="date",
                    ),
                ),
                (
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "historical item set aside",
                "verbose_name_plural": "historical items set aside",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Leftover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "step",
                    models.CharField(
                        choices=setfx.schedule.registry.step_choices,
                        max_length=40,
                        verbose_name="step",
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        help_text="Tells it from the step's other parts.", max_length=100
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "whats",
                    models.JSONField(
                        help_text="By language. It never says who quoted; the cause may."
                    ),
                ),
                ("causes", models.JSONField(help_text="By language.")),
                ("remedies", models.JSONField(help_text="By language.")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "To be mended"),
                            ("mended", "Mended"),
                            ("closed", "Closed by an operator"),
                        ],
                        default="open",
                        max_length=6,
                        verbose_name="state",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="leftovers",
                        to="schedule.day",
                        verbose_name="date",
                    ),
                ),
            ],
            options={
                "verbose_name": "item set aside",
                "verbose_name_plural": "items set aside",
                "ordering": ["-id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="outage",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="716640457f563be118ebad1ae58f39a5f56de282",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_86674",
                    table="schedule_outage",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalleftover",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="64429b1a883945119b5f87835455cac478079c18",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_b69ac",
                    table="schedule_historicalleftover",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="leftover",
            constraint=models.UniqueConstraint(
                fields=("day", "step", "key"), name="set_aside_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="leftover",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="333c55dc68a5de73748696827aab0e632ef05232",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_ab689",
                    table="schedule_leftover",
                    when="BEFORE",
                ),
            ),
        ),
    ]
