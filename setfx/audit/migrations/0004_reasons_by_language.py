from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0003_counterparty_and_credential"),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="reason_names",
            field=models.JSONField(db_default={}, help_text="By language, if the venue wrote it."),
        ),
    ]
