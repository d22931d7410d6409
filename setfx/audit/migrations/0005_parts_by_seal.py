from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0004_reasons_by_language"),
    ]

    operations = [
        migrations.AddIndex(
            model_name="sealpart",
            index=models.Index(fields=["table", "seal"], name="parts_by_table_and_seal"),
        ),
    ]
