from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("members", "0004_inherited_credentials"),
        ("reports", "0001_initial"),
        ("schedule", "0004_extensions"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="dayfigures",
            name="built_once",
        ),
        migrations.AddField(
            model_name="dayfigures",
            name="restated_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="dayfigures",
            name="version",
            field=models.PositiveIntegerField(db_default=1, default=1),
        ),
        migrations.AddIndex(
            model_name="dayfigures",
            index=models.Index(
                condition=models.Q(("version__gt", 1)), fields=["day"], name="restated"
            ),
        ),
        migrations.AddConstraint(
            model_name="dayfigures",
            constraint=models.UniqueConstraint(
                fields=("name", "member", "day", "version"), name="built_once", nulls_distinct=False
            ),
        ),
    ]
