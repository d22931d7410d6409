import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("curves", "0004_arrivals_and_challenges"),
        ("members", "0004_inherited_credentials"),
    ]

    operations = [
        migrations.AddField(
            model_name="publication",
            name="is_imported",
            field=models.BooleanField(db_default=False, default=False, verbose_name="imported"),
        ),
        migrations.CreateModel(
            name="ImportedParticipation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                (
                    "taken_part",
                    models.PositiveSmallIntegerField(verbose_name="windows taken part in"),
                ),
                ("windows", models.PositiveSmallIntegerField(verbose_name="windows")),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="importedparticipation",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="6cf8e8306699debf5628a5e5629c83c5387fe6fa",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_a0224",
                    table="curves_importedparticipation",
                    when="BEFORE",
                ),
            ),
        ),
    ]
