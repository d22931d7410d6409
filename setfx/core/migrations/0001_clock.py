from django.db import migrations

# In PL/pgSQL, so that it can be created before the table that it reads.
VENUE_NOW = """
CREATE FUNCTION venue_now() RETURNS timestamptz LANGUAGE plpgsql AS $$
BEGIN
    RETURN clock_timestamp() + coalesce((SELECT clock_offset FROM core_venue), interval '0');
END $$
"""


class Migration(migrations.Migration):
    operations = [migrations.RunSQL(VENUE_NOW, "DROP FUNCTION venue_now")]
