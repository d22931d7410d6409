import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0002_credential"),
        ("members", "0004_inherited_credentials"),
        ("schedule", "0004_extensions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="HistoricalOrderGuard",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "max_amount",
                    models.PositiveBigIntegerField(null=True, verbose_name="largest order (USD)"),
                ),
                (
                    "max_distance",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        null=True,
                        verbose_name="greatest distance from the reference price (percent)",
                    ),
                ),
                (
                    "stopped_at",
                    models.DateTimeField(null=True, verbose_name="kill switch on since"),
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
            ],
            options={
                "verbose_name": "historical caps and kill switch",
                "verbose_name_plural": "historical caps and kill switches",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="OrderGuard",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "max_amount",
                    models.PositiveBigIntegerField(null=True, verbose_name="largest order (USD)"),
                ),
                (
                    "max_distance",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        null=True,
                        verbose_name="greatest distance from the reference price (percent)",
                    ),
                ),
                (
                    "stopped_at",
                    models.DateTimeField(null=True, verbose_name="kill switch on since"),
                ),
            ],
            options={
                "verbose_name": "caps and kill switch",
                "verbose_name_plural": "caps and kill switches",
                "ordering": ["member", "id"],
            },
        ),
        migrations.AddField(
            model_name="consent",
            name="agreed_at",
            field=models.DateTimeField(
                help_text="When the parties agreed on something late. It then waits for an operator.",
                null=True,
                verbose_name="sent to the operators",
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="terms",
            field=models.JSONField(db_default={}, default=dict, verbose_name="new terms"),
        ),
        migrations.AddField(
            model_name="historicalconsent",
            name="agreed_at",
            field=models.DateTimeField(
                help_text="When the parties agreed on something late. It then waits for an operator.",
                null=True,
                verbose_name="sent to the operators",
            ),
        ),
        migrations.AddField(
            model_name="historicalconsent",
            name="terms",
            field=models.JSONField(db_default={}, default=dict, verbose_name="new terms"),
        ),
        migrations.AddField(
            model_name="order",
            name="questions",
            field=models.JSONField(
                help_text="What looked like a slip on entry: a list of texts by language.",
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="replaces",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.trade",
                verbose_name="replaces",
            ),
        ),
        migrations.AddField(
            model_name="tradeevent",
            name="cause",
            field=models.CharField(
                blank=True,
                choices=[
                    ("correction", "Correction"),
                    ("late", "Late annulment"),
                    ("intervention", "Intervention"),
                ],
                db_default="",
                max_length=12,
                verbose_name="cause",
            ),
        ),
        migrations.AddField(
            model_name="tradeevent",
            name="other_code",
            field=models.CharField(
                blank=True,
                db_default="",
                help_text="The trade that takes this one's place, or whose place it takes.",
                max_length=10,
                verbose_name="related trade",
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
                ],
                max_length=10,
                verbose_name="request to",
            ),
        ),
        migrations.AddIndex(
            model_name="tradeevent",
            index=models.Index(
                condition=models.Q(("cause", ""), _negated=True), fields=["at"], name="mends"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                condition=models.Q(("replaces__isnull", False)),
                fields=("replaces",),
                name="replaced_once",
            ),
        ),
        migrations.AddField(
            model_name="historicalorderguard",
            name="history_user",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="historicalorderguard",
            name="member",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="historicalorderguard",
            name="trader",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="trader",
            ),
        ),
        migrations.AddField(
            model_name="orderguard",
            name="member",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="member",
            ),
        ),
        migrations.AddField(
            model_name="orderguard",
            name="trader",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="trader",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalorderguard",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="50641b71e37880767281b41065e3063bdb9fe3c5",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_aa6c7",
                    table="matching_historicalorderguard",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="orderguard",
            constraint=models.UniqueConstraint(
                fields=("member", "trader"), name="one_guard_each", nulls_distinct=False
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="orderguard",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="cc2b1adce1a8730c0bec3a2b3aa4d33e6a9fc47f",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_352b3",
                    table="matching_orderguard",
                    when="BEFORE",
                ),
            ),
        ),
    ]
