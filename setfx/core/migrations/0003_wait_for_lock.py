from django.db import migrations

WAIT_FOR_LOCK = """
    CREATE FUNCTION wait_for_lock(space int, id int, is_shared boolean) RETURNS boolean
    LANGUAGE plpgsql SET lock_timeout = '2s' AS $$
    BEGIN
        IF is_shared THEN
            PERFORM pg_advisory_xact_lock_shared(space, id);
        ELSE
            PERFORM pg_advisory_xact_lock(space, id);
        END IF;
        RETURN true;
    EXCEPTION WHEN lock_not_available THEN
        RETURN false;
    END $$
"""


class Migration(migrations.Migration):
    dependencies = [("core", "0002_venue")]
    operations = [migrations.RunSQL(WAIT_FOR_LOCK, "DROP FUNCTION wait_for_lock")]
