import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("curves", "0005_imported_history"),
        ("members", "0004_inherited_credentials"),
        ("schedule", "0004_extensions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Overdue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("portal", "Portal"),
                            ("api", "API"),
                            ("email", "E-mail"),
                            ("bloomberg", "Bloomberg"),
                            ("voice", "Voice"),
                            ("venue", "Venue"),
                        ],
                        max_length=10,
                        verbose_name="channel",
                    ),
                ),
                ("entered_at", models.DateTimeField(verbose_name="entered")),
                ("evidence", models.TextField(blank=True, verbose_name="evidence")),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("quotes", models.JSONField(help_text="With none, it was a withdrawal.")),
                (
                    "actor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schedule.day",
                        verbose_name="date",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="curves.original",
                        verbose_name="file",
                    ),
                ),
                (
                    "proof",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="curves.original",
                        verbose_name="evidence file",
                    ),
                ),
            ],
            options={
                "verbose_name": "submission finished late",
                "verbose_name_plural": "submissions finished late",
                "ordering": ["-id"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="overdue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="01eb76d1e819b26811cebea32dfb15aa78bd0bb9",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_4d27c",
                    table="curves_overdue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
