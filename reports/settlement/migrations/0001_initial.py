import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import setfx.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="OfficialRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="in force on")),
                (
                    "rate",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="official TRM"
                    ),
                ),
                ("loaded_at", models.DateTimeField(verbose_name="loaded")),
                (
                    "before",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, null=True, verbose_name="in place of"
                    ),
                ),
                (
                    "loaded_by",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
            ],
            options={
                "ordering": ["-date", "-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("rate__gt", 0)), name="positive_rate"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="officialrate",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="cd309482c28ba6dc932d5fc47f8582ee45cbe4d4",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_50868",
                    table="settlement_officialrate",
                    when="BEFORE",
                ),
            ),
        ),
    ]
