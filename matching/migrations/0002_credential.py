import django.db.models.deletion
from django.db import migrations

import setfx.members.models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0001_initial"),
        ("members", "0003_credentials"),
    ]

    operations = [
        migrations.AddField(
            model_name="command",
            name="credential",
            field=setfx.members.models.CredentialField(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="members.credential",
            ),
        ),
        migrations.AddField(
            model_name="journalentry",
            name="credential",
            field=setfx.members.models.CredentialField(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="members.credential",
            ),
        ),
        migrations.AddField(
            model_name="order",
            name="credential",
            field=setfx.members.models.CredentialField(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="members.credential",
            ),
        ),
    ]
