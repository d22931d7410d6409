from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("limits", "0001_initial"),
        ("members", "0003_credentials"),
    ]

    operations = [
        migrations.AddField(
            model_name="limituse",
            name="earlier_day",
            field=models.DateField(
                help_text="The day that gets the room back, if that day had ended by then.",
                null=True,
            ),
        ),
        migrations.AddIndex(
            model_name="limituse",
            index=models.Index(
                condition=models.Q(("earlier_day__isnull", False)),
                fields=["earlier_day"],
                name="given_back_later",
            ),
        ),
    ]
