from django.apps.registry import Apps
from django.db import migrations


def create_system_user(apps: Apps, schema_editor: object) -> None:
    users = apps.get_model("members", "User").objects
    users.create(username="system", password="!", roles=[], is_active=False)


class Migration(migrations.Migration):
    dependencies = [("members", "0001_initial")]
    operations = [migrations.RunPython(create_system_user)]
