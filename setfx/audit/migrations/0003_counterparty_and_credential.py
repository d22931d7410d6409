import django.contrib.postgres.fields
import django.db.models.functions.comparison
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("audit", "0002_index_changes"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="event",
            name="counterparty",
            field=models.CharField(
                blank=True, db_default="", max_length=4, verbose_name="counterparty"
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="holders",
            field=django.contrib.postgres.fields.ArrayField(
                base_field=models.CharField(max_length=60),
                db_default=[],
                default=list,
                size=None,
                verbose_name="credential also held by",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="key",
            field=models.CharField(blank=True, db_default="", max_length=8, verbose_name="API key"),
        ),
        migrations.AddField(
            model_name="event",
            name="key_issuer",
            field=models.CharField(
                blank=True, db_default="", max_length=60, verbose_name="key issued by"
            ),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(
                django.db.models.functions.comparison.Coalesce(
                    django.db.models.functions.comparison.NullIf("counterparty", models.Value("")),
                    models.Func(
                        "subject", models.Value("^[A-Z]{4} → ([A-Z]{4})"), function="substring"
                    ),
                    output_field=models.TextField(),
                ),
                models.F("id"),
                name="events_by_counterparty",
            ),
        ),
    ]
