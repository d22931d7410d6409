from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0004_forwards_live_on"),
        ("members", "0004_inherited_credentials"),
        ("schedule", "0004_extensions"),
    ]

    operations = [
        migrations.AddField(
            model_name="trade",
            name="old_code",
            field=models.CharField(
                blank=True, db_default="", default="", max_length=40, verbose_name="old code"
            ),
        ),
        migrations.AlterField(
            model_name="trade",
            name="origin",
            field=models.CharField(
                choices=[
                    ("screen", "On screen"),
                    ("call", "Fixed-price call"),
                    ("curve", "Crossed curve quotes"),
                    ("registered", "Registered"),
                    ("split", "Fraction of a split"),
                    ("remainder", "Left by a modification or termination"),
                    ("imported", "Imported"),
                ],
                max_length=10,
                verbose_name="origin",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                condition=models.Q(("old_code", ""), _negated=True),
                fields=("old_code",),
                name="imported_once",
            ),
        ),
    ]
