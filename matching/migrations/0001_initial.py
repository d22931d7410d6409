import django.db.models.deletion
import django.db.models.expressions
import django.db.models.functions.datetime
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models

import setfx.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("members", "0001_initial"),
        ("schedule", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Trade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.GeneratedField(
                        db_persist=True,
                        expression=django.db.models.expressions.RawSQL(
                            "'T' || lpad(id::text, 9, '0')", ()
                        ),
                        output_field=models.CharField(max_length=10),
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("executed_at", models.DateTimeField(verbose_name="time")),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("next_day", "Next Day"),
                            ("forward", "Deliverable forward"),
                            ("ndf", "NDF"),
                            ("swap", "Swap"),
                        ],
                        max_length=8,
                        verbose_name="product",
                    ),
                ),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("screen", "On screen"),
                            ("call", "Fixed-price call"),
                            ("curve", "Crossed curve quotes"),
                            ("registered", "Registered"),
                            ("split", "Fraction of a split"),
                        ],
                        max_length=10,
                        verbose_name="origin",
                    ),
                ),
                (
                    "price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="price"
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount (USD)")),
                ("value_date", models.DateField(verbose_name="value date")),
                (
                    "book",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("spot", "Spot"),
                            ("next_day_1", "Next Day T+1"),
                            ("next_day_2", "Next Day T+2"),
                            ("next_day_3", "Next Day T+3"),
                        ],
                        max_length=10,
                        verbose_name="book",
                    ),
                ),
                (
                    "journal_seq",
                    models.PositiveIntegerField(null=True, verbose_name="journal line"),
                ),
                ("tenor", models.CharField(blank=True, max_length=3, verbose_name="tenor")),
                (
                    "points",
                    setfx.core.models.PriceField(
                        decimal_places=2,
                        help_text="A forward's price less its spot leg.",
                        max_digits=10,
                        null=True,
                        verbose_name="points",
                    ),
                ),
                ("near_date", models.DateField(null=True, verbose_name="near leg's date")),
                (
                    "near_price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, null=True, verbose_name="near leg's price"
                    ),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=64, verbose_name="member's reference"),
                ),
                ("late", models.BooleanField(default=False, verbose_name="registered late")),
                (
                    "client_name",
                    models.CharField(blank=True, max_length=120, verbose_name="client"),
                ),
                (
                    "client_nit",
                    models.CharField(blank=True, max_length=16, verbose_name="client's NIT"),
                ),
                (
                    "client_other_id",
                    models.CharField(blank=True, max_length=40, verbose_name="client's other id"),
                ),
            ],
            options={
                "verbose_name": "trade",
                "verbose_name_plural": "trades",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="TradeEvent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("registered", "Registered, to be confirmed"),
                            ("made", "Made"),
                            ("declined", "Declined"),
                            ("cleared", "Moved to clearing"),
                            ("annulled", "Annulled"),
                            ("split", "Split into fractions"),
                        ],
                        max_length=10,
                        verbose_name="event",
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, verbose_name="time")),
                ("cleared", models.BooleanField(help_text="The trade's route from this event on.")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Client",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("name", models.CharField(max_length=120, verbose_name="name")),
                ("nit", models.CharField(blank=True, max_length=16, verbose_name="NIT")),
                ("other_id", models.CharField(blank=True, max_length=40, verbose_name="other id")),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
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
                "verbose_name": "client",
                "verbose_name_plural": "clients",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Consent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("clear", "Move to clearing"),
                            ("annul", "Annul"),
                            ("split", "Split"),
                        ],
                        max_length=5,
                        verbose_name="request to",
                    ),
                ),
                ("asked_at", models.DateTimeField(verbose_name="time")),
                ("lapses_at", models.DateTimeField(verbose_name="lapses")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("amounts", models.JSONField(default=list, verbose_name="fractions")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("asked", "Asked for"),
                            ("agreed", "Agreed"),
                            ("dropped", "Dropped"),
                        ],
                        default="asked",
                        max_length=7,
                        verbose_name="state",
                    ),
                ),
                (
                    "member",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="asked by",
                    ),
                ),
            ],
            options={
                "verbose_name": "request on a trade",
                "verbose_name_plural": "requests on trades",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="HistoricalClient",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=120, verbose_name="name")),
                ("nit", models.CharField(blank=True, max_length=16, verbose_name="NIT")),
                ("other_id", models.CharField(blank=True, max_length=40, verbose_name="other id")),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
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
                "verbose_name": "historical client",
                "verbose_name_plural": "historical clients",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalConsent",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("clear", "Move to clearing"),
                            ("annul", "Annul"),
                            ("split", "Split"),
                        ],
                        max_length=5,
                        verbose_name="request to",
                    ),
                ),
                ("asked_at", models.DateTimeField(verbose_name="time")),
                ("lapses_at", models.DateTimeField(verbose_name="lapses")),
                ("reason", models.TextField(blank=True, verbose_name="reason")),
                ("amounts", models.JSONField(default=list, verbose_name="fractions")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("asked", "Asked for"),
                            ("agreed", "Agreed"),
                            ("dropped", "Dropped"),
                        ],
                        default="asked",
                        max_length=7,
                        verbose_name="state",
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
                        verbose_name="asked by",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical request on a trade",
                "verbose_name_plural": "historical requests on trades",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalReferencePrice",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="price"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, verbose_name="time")),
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
                "verbose_name": "historical reference price",
                "verbose_name_plural": "historical reference prices",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="JournalEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("seq", models.PositiveIntegerField(verbose_name="line")),
                ("at", models.DateTimeField(verbose_name="time")),
                ("type", models.CharField(max_length=10, verbose_name="type")),
                ("line", models.JSONField(verbose_name="command")),
                ("refusal", models.CharField(blank=True, max_length=20, verbose_name="refusal")),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="who",
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schedule.day",
                        verbose_name="date",
                    ),
                ),
            ],
            options={
                "verbose_name": "journal line",
                "verbose_name_plural": "journal",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("received_at", models.DateTimeField(verbose_name="received")),
                ("client_id", models.CharField(max_length=64, verbose_name="member's reference")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("order", "Limit order"),
                            ("hit", "Hit"),
                            ("sweep", "Sweep"),
                            ("call", "Call"),
                            ("join", "In a call"),
                        ],
                        max_length=5,
                        verbose_name="kind",
                    ),
                ),
                (
                    "book",
                    models.CharField(
                        choices=[
                            ("spot", "Spot"),
                            ("next_day_1", "Next Day T+1"),
                            ("next_day_2", "Next Day T+2"),
                            ("next_day_3", "Next Day T+3"),
                        ],
                        max_length=10,
                        verbose_name="book",
                    ),
                ),
                (
                    "side",
                    models.CharField(
                        choices=[("buy", "Buy"), ("sell", "Sell")],
                        max_length=4,
                        verbose_name="side",
                    ),
                ),
                (
                    "price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="price"
                    ),
                ),
                ("amount", models.PositiveBigIntegerField(verbose_name="amount (USD)")),
                (
                    "peak",
                    models.PositiveBigIntegerField(null=True, verbose_name="amount shown (USD)"),
                ),
                (
                    "min_amount",
                    models.PositiveBigIntegerField(null=True, verbose_name="least amount (USD)"),
                ),
                (
                    "seconds",
                    models.PositiveIntegerField(null=True, verbose_name="duration (seconds)"),
                ),
                ("all_or_none", models.BooleanField(verbose_name="all or none")),
                (
                    "time_in_force",
                    models.CharField(
                        choices=[("day", "Until the close"), ("ioc", "Immediate")],
                        max_length=3,
                        verbose_name="validity",
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("open", "Open"),
                            ("filled", "Filled"),
                            ("cancelled", "Cancelled"),
                            ("expired", "Expired"),
                            ("refused", "Refused"),
                        ],
                        default="pending",
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                (
                    "why",
                    models.CharField(
                        blank=True, help_text="What cancelled or refused it.", max_length=20
                    ),
                ),
                ("remaining", models.PositiveBigIntegerField(verbose_name="not traded (USD)")),
                ("filled", models.PositiveBigIntegerField(default=0, verbose_name="traded (USD)")),
                (
                    "place",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="Its turn in the queues. It is all that others know the order by.",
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
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="members.member",
                        verbose_name="member",
                    ),
                ),
                (
                    "target",
                    models.ForeignKey(
                        db_index=False,
                        help_text="The order that a hit names, or the convener's order of the call that it joins.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="matching.order",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
                "verbose_name_plural": "orders",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Command",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.JSONField()),
                (
                    "is_control",
                    models.BooleanField(
                        db_default=False,
                        help_text="A cut, halt or change of member: run before anything else.",
                    ),
                ),
                ("received_at", models.DateTimeField()),
                (
                    "stored_at",
                    models.DateTimeField(
                        db_default=django.db.models.functions.datetime.Now(),
                        help_text="Real time: moving a demo's clock makes nothing stale.",
                    ),
                ),
                ("is_waiting", models.BooleanField(db_default=True)),
                ("refusal", models.CharField(blank=True, db_default="", max_length=20)),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "day",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="schedule.day",
                    ),
                ),
                (
                    "order",
                    models.ForeignKey(
                        db_index=False,
                        help_text="The order that it enters.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="matching.order",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ReferencePrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "price",
                    setfx.core.models.PriceField(
                        decimal_places=2, max_digits=10, verbose_name="price"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, verbose_name="time")),
            ],
            options={
                "verbose_name": "reference price",
                "verbose_name_plural": "reference prices",
                "ordering": ["-id"],
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("price__gt", 0)), name="positive_reference"
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="referenceprice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="1cfe516318bb36ffca3240cd86c3dcc602eb3dbd",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_5ed46",
                    table="matching_referenceprice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="buy_order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.order",
                verbose_name="buy order",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="buyer",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="buyer",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="day",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="schedule.day",
                verbose_name="date",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="parent",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="fractions",
                to="matching.trade",
                verbose_name="fraction of",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="registrant",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="registered by",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="sell_order",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="matching.order",
                verbose_name="sell order",
            ),
        ),
        migrations.AddField(
            model_name="trade",
            name="seller",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="members.member",
                verbose_name="seller",
            ),
        ),
        migrations.AddField(
            model_name="historicalconsent",
            name="trade",
            field=models.ForeignKey(
                blank=True,
                db_constraint=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="matching.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="consent",
            name="trade",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="consents",
                to="matching.trade",
                verbose_name="trade",
            ),
        ),
        migrations.AddField(
            model_name="tradeevent",
            name="actor",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
                verbose_name="who",
            ),
        ),
        migrations.AddField(
            model_name="tradeevent",
            name="trade",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="events",
                to="matching.trade",
            ),
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.UniqueConstraint(
                fields=("member", "nit", "other_id"), name="listed_once"
            ),
        ),
        migrations.AddConstraint(
            model_name="client",
            constraint=models.CheckConstraint(
                condition=models.Q(("nit", ""), ("other_id", ""), _connector="XOR"), name="one_id"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="client",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="c2c4fc27add067655ad9cc109446c418cfeeb5d5",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_1d38a",
                    table="matching_client",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="client",
            trigger=pgtrigger.compiler.Trigger(
                name="same_member",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."member_id" IS DISTINCT FROM (NEW."member_id"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a2eb2ac85e8d8fc274f312336ed566c78d4c75b4",
                    operation="UPDATE",
                    pgid="pgtrigger_same_member_06900",
                    table="matching_client",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalclient",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="3ca14a6598d3432d0bd24b602f1a153adc043ee8",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_513fc",
                    table="matching_historicalclient",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalreferenceprice",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="b080bb728c99b2ebcb3bdfbded0c442d74e29101",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_3b6d5",
                    table="matching_historicalreferenceprice",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="journalentry",
            index=models.Index(
                condition=models.Q(("type__in", ["open", "close", "end"])),
                fields=["day", "type"],
                name="milestones",
            ),
        ),
        migrations.AddConstraint(
            model_name="journalentry",
            constraint=models.UniqueConstraint(fields=("day", "seq"), name="one_line_per_number"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="journalentry",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="f9bc8c1133c968067bf74b27b5d65ef8656f7c1f",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_100c2",
                    table="matching_journalentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["day", "book"],
                name="resting_orders",
            ),
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(condition=models.Q(("kind", "call")), fields=["day"], name="calls"),
        ),
        migrations.AddConstraint(
            model_name="order",
            constraint=models.UniqueConstraint(
                fields=("member", "client_id"), name="one_order_per_client_id"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="order",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="7f4b7ea4c8a05039b44985edec325522bd5dccdf",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_be82f",
                    table="matching_order",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(
                condition=models.Q(("is_waiting", True)), fields=["day"], name="waiting_commands"
            ),
        ),
        migrations.AddIndex(
            model_name="command",
            index=models.Index(
                condition=models.Q(("refusal", "set_aside")), fields=["day"], name="set_aside"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="command",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="f10ca83b6c025bd4af5fcbaeafade72c96c1bef8",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_28e0f",
                    table="matching_command",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="trade",
            index=models.Index(fields=["book", "executed_at", "id"], name="tape"),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("buyer", models.F("seller")), _negated=True), name="two_parties"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(("amount__gt", 0), ("price__gt", 0)), name="positive_terms"
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("client_name", ""), ("buyer", None), ("seller", None), _connector="XOR"
                ),
                name="a_client_takes_one_side",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                condition=models.Q(("reference", ""), _negated=True),
                fields=("registrant", "reference"),
                name="one_trade_per_reference",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="e62ba35145605eeba46d9c9912c4dc9e52e167aa",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_58be3",
                    table="matching_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalconsent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="d2030306b9162f2ef9a6940c1a2bebed0255c2e1",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_9b3ff",
                    table="matching_historicalconsent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="consent",
            constraint=models.UniqueConstraint(
                condition=models.Q(("status", "asked")), fields=("trade", "kind"), name="asked_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="consent",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="26a87322a1ea5e51731bff602931e7006069846e",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_141b9",
                    table="matching_consent",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="tradeevent",
            constraint=models.UniqueConstraint(fields=("trade", "kind"), name="happens_once"),
        ),
        migrations.AddConstraint(
            model_name="tradeevent",
            constraint=models.UniqueConstraint(
                condition=models.Q(("kind__in", ["declined", "annulled", "split"])),
                fields=("trade",),
                name="ends_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tradeevent",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="e15d7015f6c20e1190ad6c725ce9213236348f08",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_5e276",
                    table="matching_tradeevent",
                    when="BEFORE",
                ),
            ),
        ),
    ]
