import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cut",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="time")),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="counterparty",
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
            ],
            options={
                "verbose_name": "cut",
                "verbose_name_plural": "cuts",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalCut",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(db_index=True, verbose_name="date")),
                ("at", models.DateTimeField(verbose_name="time")),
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
                    "counterparty",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                        verbose_name="counterparty",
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
                    "member",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical cut",
                "verbose_name_plural": "historical cuts",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLimit",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "pool",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("forward", "Forward"),
                            ("clearing", "Clearing"),
                        ],
                        max_length=8,
                        verbose_name="pool",
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount (USD)")),
                ("effective_at", models.DateTimeField(db_index=True, verbose_name="in force from")),
                (
                    "dropped",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("withdrawn", "Withdrawn"),
                            ("replaced", "Replaced"),
                            ("voided", "Voided by a cut"),
                        ],
                        max_length=9,
                        verbose_name="dropped",
                    ),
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
                (
                    "counterparty",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                        verbose_name="granted to",
                    ),
                ),
                (
                    "cut",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="limits.cut",
                        verbose_name="cut",
                    ),
                ),
                (
                    "grantor",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="members.member",
                        verbose_name="granted by",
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
                "verbose_name": "historical limit",
                "verbose_name_plural": "historical limits",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Limit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "pool",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("forward", "Forward"),
                            ("clearing", "Clearing"),
                        ],
                        max_length=8,
                        verbose_name="pool",
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount (USD)")),
                ("effective_at", models.DateTimeField(db_index=True, verbose_name="in force from")),
                (
                    "dropped",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("withdrawn", "Withdrawn"),
                            ("replaced", "Replaced"),
                            ("voided", "Voided by a cut"),
                        ],
                        max_length=9,
                        verbose_name="dropped",
                    ),
                ),
                (
                    "counterparty",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="granted to",
                    ),
                ),
                (
                    "cut",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="limits.cut",
                        verbose_name="cut",
                    ),
                ),
                (
                    "grantor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="granted by",
                    ),
                ),
            ],
            options={
                "verbose_name": "limit",
                "verbose_name_plural": "limits",
                "ordering": ["-effective_at", "-id"],
            },
        ),
        migrations.CreateModel(
            name="LimitUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True)),
                (
                    "pool",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("forward", "Forward"),
                            ("clearing", "Clearing"),
                        ],
                        max_length=8,
                    ),
                ),
                ("amount", models.BigIntegerField()),
                ("trade_code", models.CharField(max_length=10)),
                (
                    "buyer",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="cut",
            constraint=models.CheckConstraint(
                condition=models.Q(("member", models.F("counterparty")), _negated=True),
                name="cut_another",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cut",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="5a704328b4c86d9427d75fc2f7d173bab7de1cb6",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_7c15b",
                    table="limits_cut",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalcut",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="dc8e27f79850da559a50db7c1a91bdebae746e6f",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_8232e",
                    table="limits_historicalcut",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicallimit",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="3a7a25e40e23577530cf08c1dc6583d46001b954",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_099ac",
                    table="limits_historicallimit",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="limit",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("grantor", None), ("pool", "clearing")),
                    models.Q(("grantor__isnull", False), ("pool__in", ["spot", "forward"])),
                    _connector="OR",
                ),
                name="the_venue_grants_clearing",
            ),
        ),
        migrations.AddConstraint(
            model_name="limit",
            constraint=models.CheckConstraint(
                condition=models.Q(("grantor", models.F("counterparty")), _negated=True),
                name="grant_another",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limit",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="19276c0e3d993088beb0b560a9eabe1271c6e289",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_e3eb1",
                    table="limits_limit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limit",
            trigger=pgtrigger.compiler.Trigger(
                name="starts_now_or_at_the_close",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE moment timestamptz := venue_now(); today schedule_day;",
                    func="\n            \n    SELECT * INTO today FROM schedule_day WHERE date = (moment AT TIME ZONE 'America/Bogota')::date;\n\n            IF NEW.effective_at <= moment THEN\n                NEW.effective_at := moment;\n                IF (\n    today.date IS NULL\n    OR moment < today.market_closes_at AND (\n        moment >= today.market_opens_at\n        OR EXISTS (\n            SELECT FROM limits_cut WHERE date = today.date\n                AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id)))\n AND NOT (\n    NEW.amount = 0 AND EXISTS (\n        SELECT FROM limits_cut WHERE id = NEW.cut_id AND date = today.date\n            AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id))\n THEN RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'Limits cannot change in market hours'; END IF;\n            ELSIF NEW.effective_at IS DISTINCT FROM today.market_closes_at THEN\n                RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'A limit starts now or at the close';\n            END IF;\n            RETURN NEW;\n        ",
                    hash="3728548abc387d3831c2ae3220b83238b1b9c385",
                    operation="INSERT",
                    pgid="pgtrigger_starts_now_or_at_the_close_80d7c",
                    table="limits_limit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limit",
            trigger=pgtrigger.compiler.Trigger(
                name="still_unlocked_at_commit",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    declare="DECLARE moment timestamptz := venue_now(); today schedule_day;",
                    func="\n            \n    SELECT * INTO today FROM schedule_day WHERE date = (moment AT TIME ZONE 'America/Bogota')::date;\n\n            IF NEW.effective_at <= moment AND (\n    today.date IS NULL\n    OR moment < today.market_closes_at AND (\n        moment >= today.market_opens_at\n        OR EXISTS (\n            SELECT FROM limits_cut WHERE date = today.date\n                AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id)))\n AND NOT (\n    NEW.amount = 0 AND EXISTS (\n        SELECT FROM limits_cut WHERE id = NEW.cut_id AND date = today.date\n            AND member_id = NEW.grantor_id AND counterparty_id = NEW.counterparty_id))\n THEN\n                RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'Limits cannot change in market hours';\n            END IF;\n            RETURN NULL;\n        ",
                    hash="efd65e7b96622abe0c73a1253e61fe2e4a475f34",
                    operation="INSERT",
                    pgid="pgtrigger_still_unlocked_at_commit_5765a",
                    table="limits_limit",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limit",
            trigger=pgtrigger.compiler.Trigger(
                name="only_dropped_while_waiting",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD.effective_at <= venue_now() OR OLD.dropped <> ''\n                OR to_jsonb(NEW) - 'dropped' - 'version' <> to_jsonb(OLD) - 'dropped' - 'version'\n            THEN\n                RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = 'A limit is never edited: file a new one, outside market hours';\n            END IF;\n            RETURN NEW;\n        ",
                    hash="c6372cdba36e75b8be4eda9810d4fa71d58e655a",
                    operation="UPDATE",
                    pgid="pgtrigger_only_dropped_while_waiting_d3327",
                    table="limits_limit",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="limituse",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="789aa0ae5ff50b4589a766255c0ad0a652c4af6f",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_fac9c",
                    table="limits_limituse",
                    when="BEFORE",
                ),
            ),
        ),
    ]
