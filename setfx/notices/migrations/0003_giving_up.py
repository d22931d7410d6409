from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("notices", "0002_index_unread"),
    ]

    operations = [
        migrations.AddField(
            model_name="mail",
            name="dropped_at",
            field=models.DateTimeField(null=True, verbose_name="dropped"),
        ),
        migrations.AddField(
            model_name="mail",
            name="failed_at",
            field=models.DateTimeField(null=True, verbose_name="given up on"),
        ),
        migrations.AddField(
            model_name="mail",
            name="failing_since",
            field=models.DateTimeField(null=True),
        ),
    ]
