import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="ParameterValue",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=40, verbose_name="parameter")),
                ("value", models.CharField(max_length=80, verbose_name="value")),
                ("effective_on", models.DateField(verbose_name="in force from")),
                ("circular", models.CharField(max_length=200, verbose_name="circular")),
            ],
            options={
                "verbose_name": "parameter change",
                "verbose_name_plural": "parameter changes",
                "ordering": ["-effective_on", "-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalParameterValue",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, verbose_name="parameter")),
                ("value", models.CharField(max_length=80, verbose_name="value")),
                ("effective_on", models.DateField(verbose_name="in force from")),
                ("circular", models.CharField(max_length=200, verbose_name="circular")),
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
            ],
            options={
                "verbose_name": "historical parameter change",
                "verbose_name_plural": "historical parameter changes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="parametervalue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="71fbbc35f3a1dd7cc0f167c24baf9d736c6dd016",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_f3783",
                    table="circulars_parametervalue",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalparametervalue",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="5256b8d8b9806c86f9e9db32bf928115a07d5fcc",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_a1840",
                    table="circulars_historicalparametervalue",
                    when="BEFORE",
                ),
            ),
        ),
    ]
