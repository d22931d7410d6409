from django.apps.registry import Apps
from django.db import migrations
from django.db.models.functions import Now


def keep_first_state(apps: Apps, schema_editor: object) -> None:
    """So that the system's own account can be checked against its history, like any other."""
    user = apps.get_model("members", "User").objects.get(username="system")
    apps.get_model("members", "HistoricalUser").objects.create(
        id=user.pk,
        username=user.username,
        roles=[],
        is_active=False,
        history_date=Now(),
        history_type="+",
        history_user=user,
        history_change_reason="user.created",
    )


class Migration(migrations.Migration):
    dependencies = [("members", "0002_system_user")]
    operations = [migrations.RunPython(keep_first_state)]
