from django.apps.registry import Apps
from django.db import migrations
from django.db.models.functions import Now


def create_system_user(apps: Apps, schema_editor: object) -> None:
    """With a first state, so that it can be checked against its history like any other user."""
    account = {"username": "system", "roles": [], "is_active": False}
    user = apps.get_model("members", "User").objects.create(password="!", **account)
    apps.get_model("members", "HistoricalUser").objects.create(
        id=user.pk,
        history_date=Now(),
        history_type="+",
        history_user=user,
        history_change_reason="user.created",
        **account,
    )


class Migration(migrations.Migration):
    dependencies = [("members", "0001_initial")]
    operations = [migrations.RunPython(create_system_user)]
