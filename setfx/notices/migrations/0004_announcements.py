import django.contrib.postgres.fields
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notices", "0003_giving_up"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Announcement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("at", models.DateTimeField(verbose_name="time")),
                ("texts", models.JSONField(help_text="By language.", verbose_name="text")),
                (
                    "members",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=4),
                        default=list,
                        help_text="With none, it is for all.",
                        size=None,
                        verbose_name="to",
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        blank=True,
                        help_text="An automatic one ends the last of its topic.",
                        max_length=40,
                    ),
                ),
                ("ends_at", models.DateTimeField(null=True, verbose_name="shown until")),
                ("withdrawn_at", models.DateTimeField(null=True, verbose_name="withdrawn")),
            ],
            options={
                "verbose_name": "announcement",
                "verbose_name_plural": "announcements",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalAnnouncement",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(verbose_name="time")),
                ("texts", models.JSONField(help_text="By language.", verbose_name="text")),
                (
                    "members",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=4),
                        default=list,
                        help_text="With none, it is for all.",
                        size=None,
                        verbose_name="to",
                    ),
                ),
                (
                    "topic",
                    models.CharField(
                        blank=True,
                        help_text="An automatic one ends the last of its topic.",
                        max_length=40,
                    ),
                ),
                ("ends_at", models.DateTimeField(null=True, verbose_name="shown until")),
                ("withdrawn_at", models.DateTimeField(null=True, verbose_name="withdrawn")),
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
                "verbose_name": "historical announcement",
                "verbose_name_plural": "historical announcements",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="announcement",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="9b16080659e2b4e41b0b97f9ee460ba236cf8782",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_d925a",
                    table="notices_announcement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="announcement",
            trigger=pgtrigger.compiler.Trigger(
                name="as_sent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."at" IS DISTINCT FROM (NEW."at") OR OLD."texts" IS DISTINCT FROM (NEW."texts") OR OLD."members" IS DISTINCT FROM (NEW."members"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="61b8eac0806b8dc05447f2f56b6eb5077fbc3b72",
                    operation="UPDATE",
                    pgid="pgtrigger_as_sent_fe8e3",
                    table="notices_announcement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="historicalannouncement",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalannouncement",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="9b72216190ccf30a16f5a8be9777099b494c919a",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_5d158",
                    table="notices_historicalannouncement",
                    when="BEFORE",
                ),
            ),
        ),
    ]
