from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("integrity", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="verification",
            name="may_rotate",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="The evening's run needn't check every old day.",
            ),
        ),
        migrations.AddField(
            model_name="verification",
            name="older_from",
            field=models.DateField(help_text="If it rotated: its first older day.", null=True),
        ),
        migrations.AddField(
            model_name="verification",
            name="older_to",
            field=models.DateField(null=True),
        ),
    ]
