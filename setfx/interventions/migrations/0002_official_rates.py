import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("interventions", "0001_initial"),
    ]

    operations = [
        pgtrigger.migrations.RemoveTrigger(
            model_name="intervention",
            name="as_proposed",
        ),
        migrations.AddField(
            model_name="historicalintervention",
            name="rates",
            field=models.JSONField(
                default=dict, help_text="Official rates, by their date in force."
            ),
        ),
        migrations.AddField(
            model_name="intervention",
            name="rates",
            field=models.JSONField(
                default=dict, help_text="Official rates, by their date in force."
            ),
        ),
        migrations.AlterField(
            model_name="historicalintervention",
            name="kind",
            field=models.CharField(
                choices=[
                    ("annul_trades", "Annul trades"),
                    ("extend", "Extend today's hours"),
                    ("void_window", "Void a quote window"),
                    ("late_annulment", "Late annulment"),
                    ("late_correction", "Late correction"),
                    ("load_trm", "Load an official TRM that is in doubt"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        migrations.AlterField(
            model_name="intervention",
            name="kind",
            field=models.CharField(
                choices=[
                    ("annul_trades", "Annul trades"),
                    ("extend", "Extend today's hours"),
                    ("void_window", "Void a quote window"),
                    ("late_annulment", "Late annulment"),
                    ("late_correction", "Late correction"),
                    ("load_trm", "Load an official TRM that is in doubt"),
                ],
                max_length=20,
                verbose_name="kind",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="intervention",
            trigger=pgtrigger.compiler.Trigger(
                name="as_proposed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."kind" IS DISTINCT FROM (NEW."kind") OR OLD."reason" IS DISTINCT FROM (NEW."reason") OR OLD."proposed_by_id" IS DISTINCT FROM (NEW."proposed_by_id") OR OLD."order_id" IS DISTINCT FROM (NEW."order_id") OR OLD."request_id" IS DISTINCT FROM (NEW."request_id") OR OLD."day_id" IS DISTINCT FROM (NEW."day_id") OR OLD."what" IS DISTINCT FROM (NEW."what") OR OLD."until" IS DISTINCT FROM (NEW."until") OR OLD."rates" IS DISTINCT FROM (NEW."rates"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="e44f9273743de79269984f987a71d8f41adde3fc",
                    operation="UPDATE",
                    pgid="pgtrigger_as_proposed_0d8c1",
                    table="interventions_intervention",
                    when="BEFORE",
                ),
            ),
        ),
    ]
