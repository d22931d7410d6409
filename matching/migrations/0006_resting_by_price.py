from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("matching", "0005_imported_trades"),
        ("members", "0004_inherited_credentials"),
        ("schedule", "0004_extensions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveIndex(
            model_name="order",
            name="resting_orders",
        ),
        migrations.AddIndex(
            model_name="order",
            index=models.Index(
                condition=models.Q(("status", "open")),
                fields=["day", "book", "side", "price"],
                name="resting_by_price",
            ),
        ),
    ]
