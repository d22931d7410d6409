import django.contrib.postgres.fields
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("surveillance", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="case",
            name="members",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=4),
                db_default=[],
                default=list,
                help_text="Those named when it was opened. Its alerts may add others.",
                size=None,
                verbose_name="members",
            ),
        ),
        migrations.AddField(
            model_name="historicalcase",
            name="members",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=4),
                db_default=[],
                default=list,
                help_text="Those named when it was opened. Its alerts may add others.",
                size=None,
                verbose_name="members",
            ),
        ),
    ]
