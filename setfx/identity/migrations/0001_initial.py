import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import setfx.members.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("circulars", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalIdentity",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("legal_name", models.CharField(max_length=120, verbose_name="legal name")),
                ("short_name", models.CharField(max_length=30, verbose_name="short name")),
                (
                    "nit",
                    models.CharField(
                        max_length=16,
                        validators=[setfx.members.models.validate_nit],
                        verbose_name="NIT",
                    ),
                ),
                (
                    "address",
                    models.CharField(blank=True, max_length=120, verbose_name="street address"),
                ),
                ("city", models.CharField(blank=True, max_length=60, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.EmailField(blank=True, max_length=80, verbose_name="e-mail")),
                ("website", models.CharField(blank=True, max_length=80, verbose_name="website")),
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
                    "history_user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="circulars.file",
                        verbose_name="logo",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical Name and details",
                "verbose_name_plural": "historical Name and detailss",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("legal_name", models.CharField(max_length=120, verbose_name="legal name")),
                ("short_name", models.CharField(max_length=30, verbose_name="short name")),
                (
                    "nit",
                    models.CharField(
                        max_length=16,
                        validators=[setfx.members.models.validate_nit],
                        verbose_name="NIT",
                    ),
                ),
                (
                    "address",
                    models.CharField(blank=True, max_length=120, verbose_name="street address"),
                ),
                ("city", models.CharField(blank=True, max_length=60, verbose_name="city")),
                ("phone", models.CharField(blank=True, max_length=40, verbose_name="telephone")),
                ("email", models.EmailField(blank=True, max_length=80, verbose_name="e-mail")),
                ("website", models.CharField(blank=True, max_length=80, verbose_name="website")),
                (
                    "logo",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="circulars.file",
                        verbose_name="logo",
                    ),
                ),
            ],
            options={
                "verbose_name": "Name and details",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalidentity",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="9b249529042da48f0369fa294dbe968082cea474",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_0d7a2",
                    table="identity_historicalidentity",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="identity",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="f23a82f15552666d63c46d01d8f92f4086d67816",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_75d43",
                    table="identity_identity",
                    when="BEFORE",
                ),
            ),
        ),
    ]
