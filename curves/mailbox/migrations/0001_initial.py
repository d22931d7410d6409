import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
import simple_history.models
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("curves", "0004_arrivals_and_challenges"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Mailbox",
            fields=[
                (
                    "id",
                    models.PositiveSmallIntegerField(default=1, primary_key=True, serialize=False),
                ),
                (
                    "place",
                    models.CharField(
                        blank=True,
                        help_text="The folder and its UIDVALIDITY, within which UIDs hold.",
                        max_length=500,
                    ),
                ),
                ("last_uid", models.PositiveBigIntegerField(default=0)),
                (
                    "busy_until",
                    models.DateTimeField(help_text="A worker is reading it until then.", null=True),
                ),
                ("read_at", models.DateTimeField(null=True)),
                ("error", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="HistoricalAddress",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail")),
                ("confirmed_at", models.DateTimeField(null=True, verbose_name="confirmed")),
                ("removed_at", models.DateTimeField(null=True, verbose_name="removed")),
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
                    "trader",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="trader",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical address for quotes",
                "verbose_name_plural": "historical addresses for quotes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="HistoricalLetter",
            fields=[
                (
                    "id",
                    models.BigIntegerField(
                        auto_created=True, blank=True, db_index=True, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(
                        db_index=True, help_text="Of its bytes and their arrival.", max_length=64
                    ),
                ),
                ("received_at", models.DateTimeField(db_index=True, verbose_name="received")),
                ("read_at", models.DateTimeField(verbose_name="read at")),
                ("sender", models.CharField(blank=True, max_length=254, verbose_name="sender")),
                ("subject", models.CharField(blank=True, max_length=200, verbose_name="subject")),
                ("message_id", models.CharField(blank=True, db_index=True, max_length=300)),
                ("is_vouched_for", models.BooleanField(verbose_name="sender vouched for")),
                ("is_automatic", models.BooleanField(verbose_name="sent by a program")),
                ("readings", models.JSONField(default=list)),
                (
                    "doubts",
                    models.JSONField(default=list, help_text="Why it did not stand, by language."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("stood", "Taken"),
                            ("held", "Held"),
                            ("late", "Read too late"),
                            ("outside", "Outside the window"),
                            ("confirmed", "Confirmed"),
                            ("proposed", "Correction proposed"),
                            ("discarded", "Discarded"),
                        ],
                        max_length=9,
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
                    "correction",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="curves.correction",
                        verbose_name="correction",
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
                    "original",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="curves.original",
                        verbose_name="file",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to="curves.submission",
                        verbose_name="submission",
                    ),
                ),
                (
                    "trader",
                    models.ForeignKey(
                        blank=True,
                        db_constraint=False,
                        help_text="Whose address it claims to be from. That is so only if it is vouched for.",
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="trader",
                    ),
                ),
            ],
            options={
                "verbose_name": "historical e-mail with quotes",
                "verbose_name_plural": "historical e-mails with quotes",
                "ordering": ("-history_date", "-history_id"),
                "get_latest_by": ("history_date", "history_id"),
            },
            bases=(simple_history.models.HistoricalChanges, models.Model),
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "key",
                    models.CharField(
                        help_text="Of its bytes and their arrival.", max_length=64, unique=True
                    ),
                ),
                ("received_at", models.DateTimeField(db_index=True, verbose_name="received")),
                ("read_at", models.DateTimeField(verbose_name="read at")),
                ("sender", models.CharField(blank=True, max_length=254, verbose_name="sender")),
                ("subject", models.CharField(blank=True, max_length=200, verbose_name="subject")),
                ("message_id", models.CharField(blank=True, db_index=True, max_length=300)),
                ("is_vouched_for", models.BooleanField(verbose_name="sender vouched for")),
                ("is_automatic", models.BooleanField(verbose_name="sent by a program")),
                ("readings", models.JSONField(default=list)),
                (
                    "doubts",
                    models.JSONField(default=list, help_text="Why it did not stand, by language."),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("stood", "Taken"),
                            ("held", "Held"),
                            ("late", "Read too late"),
                            ("outside", "Outside the window"),
                            ("confirmed", "Confirmed"),
                            ("proposed", "Correction proposed"),
                            ("discarded", "Discarded"),
                        ],
                        max_length=9,
                        verbose_name="state",
                    ),
                ),
                (
                    "correction",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="curves.correction",
                        verbose_name="correction",
                    ),
                ),
                (
                    "original",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="curves.original",
                        verbose_name="file",
                    ),
                ),
                (
                    "submission",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="curves.submission",
                        verbose_name="submission",
                    ),
                ),
                (
                    "trader",
                    models.ForeignKey(
                        help_text="Whose address it claims to be from. That is so only if it is vouched for.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="trader",
                    ),
                ),
            ],
            options={
                "verbose_name": "e-mail with quotes",
                "verbose_name_plural": "e-mails with quotes",
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Address",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=0, editable=False)),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail")),
                ("confirmed_at", models.DateTimeField(null=True, verbose_name="confirmed")),
                ("removed_at", models.DateTimeField(null=True, verbose_name="removed")),
                (
                    "trader",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="trader",
                    ),
                ),
            ],
            options={
                "verbose_name": "address for quotes",
                "verbose_name_plural": "addresses for quotes",
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("confirmed_at__isnull", False), ("removed_at", None)),
                        fields=("email",),
                        name="one_trader_an_address",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="address",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="a10c747ab4804879fd4fa9119c298e70bd930179",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_5aae2",
                    table="mailbox_address",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="address",
            trigger=pgtrigger.compiler.Trigger(
                name="same_address",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    condition='WHEN (OLD."trader_id" IS DISTINCT FROM (NEW."trader_id") OR OLD."email" IS DISTINCT FROM (NEW."email"))',
                    func="RAISE EXCEPTION 'pgtrigger: Cannot update rows from % table', TG_TABLE_NAME;",
                    hash="a61258807af2d9be8f4e99e70c8f7d3e377ba7dd",
                    operation="UPDATE",
                    pgid="pgtrigger_same_address_bb339",
                    table="mailbox_address",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicaladdress",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="1cbad835035b53bae4380d31f76698eef539aea1",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_04754",
                    table="mailbox_historicaladdress",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="historicalletter",
            trigger=pgtrigger.compiler.Trigger(
                name="append_only",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="a59b0fc1f6ae32a6212dbbc0b34f159cf49f13ee",
                    level="STATEMENT",
                    operation="UPDATE OR DELETE OR TRUNCATE",
                    pgid="pgtrigger_append_only_ed24a",
                    table="mailbox_historicalletter",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="letter",
            trigger=pgtrigger.compiler.Trigger(
                name="never_deleted",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_OP || ' is not allowed on ' || TG_TABLE_NAME;",
                    hash="7f49e394b9c48b8f6db1ce0686bded2f83955185",
                    level="STATEMENT",
                    operation="DELETE OR TRUNCATE",
                    pgid="pgtrigger_never_deleted_9db39",
                    table="mailbox_letter",
                    when="BEFORE",
                ),
            ),
        ),
    ]
