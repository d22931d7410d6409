from django.db import migrations

# So that the stop for this very upgrade is an outage like any later one.
LAST_SEEN = """
    INSERT INTO schedule_presence (process, since, seen_at)
    SELECT 'web', seen, seen FROM core_venue, LATERAL (
        SELECT greatest(
            (SELECT max(seen_at) FROM schedule_heartbeat) + clock_offset,
            (SELECT max(at) FROM audit_event),
            founded_at
        ) AS seen
    ) AS last
"""


class Migration(migrations.Migration):
    dependencies = [
        ("schedule", "0002_leftovers_and_presence"),
        ("core", "0002_venue"),
        ("audit", "0001_initial"),
    ]
    operations = [migrations.RunSQL(LAST_SEEN, migrations.RunSQL.noop)]
