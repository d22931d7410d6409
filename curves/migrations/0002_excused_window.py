import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("curves", "0001_initial"),
        ("schedule", "0002_leftovers_and_presence"),
    ]

    operations = [
        migrations.CreateModel(
            name="ExcusedWindow",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("seconds_down", models.PositiveIntegerField(verbose_name="seconds down")),
                (
                    "day",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schedule.day",
                        verbose_name="date",
                    ),
                ),
            ],
            options={
                "ordering": ["-day"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="excusedwindow",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="96ead90977a1c94c86ce56b0949bea40e12eecfe",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_e6591",
                    table="curves_excusedwindow",
                    when="BEFORE",
                ),
            ),
        ),
    ]
