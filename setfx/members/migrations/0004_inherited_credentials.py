from django.db import migrations

# History says who issued each key, and the trail who last set each password.
HOLDERS = """
    WITH made AS (
        SELECT 'key' AS kind, key.user_id, key.id AS key_id, key.prefix, key.created_at AS at,
            state.history_user_id AS issuer_id
        FROM members_apikey AS key LEFT JOIN members_historicalapikey AS state
            ON state.id = key.id AND state.history_type = '+'
        UNION ALL
        SELECT 'password', person.id, NULL, '', coalesce(last.at, venue_now()), last.actor_id
        FROM members_user AS person LEFT JOIN LATERAL (
            SELECT at, actor_id FROM audit_event
            WHERE subject_type = 'members.user' AND subject_id = person.id::text
                AND kind IN ('user.created', 'user.password')
            ORDER BY id DESC LIMIT 1
        ) AS last ON true
        WHERE NOT starts_with(person.password, '!')
    )
    INSERT INTO members_credential (
        kind, user_id, key_id, prefix, at, issuer, holders, staff_holders, needs_acceptance,
        is_inherited, address)
    SELECT kind, user_id, key_id, prefix, at, coalesce(issuer.username, 'system'), held.holders,
        CASE WHEN issuer.member_id IS NULL THEN held.holders ELSE '{}' END, false, true, ''
    FROM made LEFT JOIN members_user AS issuer ON issuer.id = issuer_id, LATERAL (
        SELECT CASE WHEN issuer_id <> user_id AND issuer.username <> 'system'
            THEN ARRAY[issuer.username] ELSE '{}' END AS holders
    ) AS held
    ORDER BY at, key_id
"""


class Migration(migrations.Migration):
    dependencies = [("members", "0003_credentials"), ("audit", "0001_initial")]
    operations = [migrations.RunSQL(HOLDERS, migrations.RunSQL.noop)]
