import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import setfx.core.models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0003_corrections_and_guards"),
        ("members", "0004_inherited_credentials"),
        ("schedule", "0004_extensions"),
    ]

    operations = [
        migrations.CreateModel(
            name="Termination",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="termination price"
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount terminated (USD)")),
                ("pays_on", models.DateField(db_index=True, verbose_name="paid on")),
            ],
        ),
        migrations.AddField(
            model_name="client",
            name="kind",
            field=models.CharField(
                choices=[
                    ("other", "Other"),
                    ("supervised", "Supervised by the Superintendencia Financiera"),
                    ("central_bank", "The central bank"),
                    ("finance_ministry", "The finance ministry"),
                ],
                db_default="other",
                default="other",
                max_length=16,
                verbose_name="kind",
            ),
        ),
        migrations.AddField(
            model_name="historicalclient",
            name="kind",
            field=models.CharField(
                choices=[
                    ("other", "Other"),
                    ("supervised", "Supervised by the Superintendencia Financiera"),
                    ("central_bank", "The central bank"),
                    ("finance_ministry", "The finance ministry"),
                ],
                db_default="other",
                default="other",
                max_length=16,
                verbose_name="kind",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="client_kind",
            field=models.CharField(
                choices=[
                    ("other", "Other"),
                    ("supervised", "Supervised by the Superintendencia Financiera"),
                    ("central_bank", "The central bank"),
                    ("finance_ministry", "The finance ministry"),
                ],
                db_default="other",
                default="other",
                max_length=16,
                verbose_name="kind of client",
            ),
        ),
        migrations.AlterField(
            model_name="consent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("clear", "Move to clearing"),
                    ("annul", "Annul"),
                    ("split", "Split"),
                    ("correct", "Correct"),
                    ("modify", "Modify"),
                    ("terminate", "Terminate early"),
                ],
                max_length=10,
                verbose_name="request to",
            ),
        ),
        migrations.AlterField(
            model_name="historicalconsent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("clear", "Move to clearing"),
                    ("annul", "Annul"),
                    ("split", "Split"),
                    ("correct", "Correct"),
                    ("modify", "Modify"),
                    ("terminate", "Terminate early"),
                ],
                max_length=10,
                verbose_name="request to",
            ),
        ),
        migrations.AlterField(
            model_name="trade",
            name="origin",
            field=models.CharField(
                choices=[
                    ("screen", "On screen"),
                    ("call", "Fixed-price call"),
                    ("curve", "Crossed curve quotes"),
                    ("registered", "Registered"),
                    ("split", "Fraction of a split"),
                    ("remainder", "Left by a modification or termination"),
                ],
                max_length=10,
                verbose_name="origin",
            ),
        ),
        migrations.AlterField(
            model_name="tradeevent",
            name="cause",
            field=models.CharField(
                blank=True,
                choices=[
                    ("correction", "Correction"),
                    ("late", "Late annulment"),
                    ("intervention", "Intervention"),
                    ("modification", "Modification"),
                    ("termination", "Early termination"),
                ],
                db_default="",
                max_length=12,
                verbose_name="cause",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("book", "spot"), _negated=True),
                fields=["value_date"],
                name="falling_due",
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(
                condition=models.Q(("near_date__isnull", False)),
                fields=["near_date"],
                name="near_legs",
            ),
        ),
        migrations.AddField(
            model_name="termination",
            name="trade",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="termination",
                to="matching.trade",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="termination",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="179c25b925fe6f514b4ca9828b327af744a222d5",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_914d8",
                    table="matching_termination",
                    when="BEFORE",
                ),
            ),
        ),
    ]
