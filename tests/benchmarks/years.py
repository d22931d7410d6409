"""Five years of a busy venue, written straight into a demo's tables after its last day.

One trade in eleven is an NDF of a week to a year, so about 12,000 are open at the end.
The rows have the right shape and number, but no journal gives them, so they don't verify.
"""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from string import ascii_uppercase

from setfx.audit.seals import sealed_models

DAYS, MEMBERS, TRADES, EVENTS = 1250, 60, 3_000_000, 1_000_000
_A_DAY = TRADES // DAYS
_AT = "day + time '13:00' + n * interval '7 s'"  # in UTC

_STATEMENTS = f"""
CREATE TEMP TABLE last AS SELECT max(date) AS day FROM schedule_day;
CREATE TEMP TABLE days AS
    SELECT last.day + n AS day, n * interval '1 day' AS shift FROM last, generate_series(1, 2000) n
    WHERE extract(isodow FROM last.day + n) < 6 ORDER BY 1 LIMIT {DAYS};
CREATE TEMP TABLE who AS SELECT array_agg(id ORDER BY id) AS m, array_agg(code ORDER BY id) AS c,
    (SELECT array_agg(id ORDER BY id) FROM members_user) AS u FROM members_member;
CREATE TEMP TABLE old AS SELECT max(id) AS trade, (SELECT max(id) FROM matching_tradeevent) AS event
    FROM matching_trade;

INSERT INTO schedule_day (date, spot, next_day, parameters, opens_at, ends_at, market_opens_at, market_closes_at)
    SELECT days.day, spot, next_day, parameters, opens_at + shift, ends_at + shift,
    market_opens_at + shift, market_closes_at + shift FROM days, schedule_day, last WHERE date = last.day;
INSERT INTO schedule_steprun (day_id, name, due_at, status, finished_at, late, failures, error)
    SELECT days.day, name, due_at + shift, 'done', due_at + shift, false, 0, ''
    FROM days, schedule_steprun, last WHERE day_id = last.day ORDER BY 3;
INSERT INTO limits_limit (version, pool, grantor_id, counterparty_id, amount, effective_at, dropped)
    SELECT 1, pool, a.id, b.id, 100000000 + n, last.day + n * 170 + time '23:00', ''
    FROM last, generate_series(1, 10) n, members_member a, members_member b,
        unnest(array['spot', 'forward']) pool WHERE a.id <> b.id ORDER BY n;

INSERT INTO matching_order (day_id, received_at, member_id, user_id, client_id, kind, book, side, price,
        amount, all_or_none, time_in_force, status, why, remaining, filled, place)
    SELECT day, {_AT}, m[1 + n % {MEMBERS}], u[2 + n % 20], day || ' ' || n, 'order', 'spot', 'buy', 3700,
        500000, false, 'day', 'filled', '', 0, 500000, n
    FROM who, days, generate_series(1, {_A_DAY}) n ORDER BY day, n;
INSERT INTO matching_journalentry (day_id, seq, at, type, line, actor_id, refusal)
    SELECT day, n, {_AT}, 'time', '{{"type": "time", "at": "09:00:00"}}', u[2], ''
    FROM who, days, generate_series(1, {_A_DAY}) n ORDER BY day, n;
INSERT INTO matching_trade (day_id, executed_at, product, origin, buyer_id, seller_id, price, amount,
        value_date, book, tenor, reference, late, client_name, client_nit, client_other_id, registrant_id)
    SELECT day, {_AT}, CASE WHEN own THEN 'ndf' ELSE 'spot' END,
        CASE WHEN own THEN 'registered' ELSE 'screen' END, m[1 + n % {MEMBERS}],
        CASE WHEN NOT own THEN m[1 + (n + 1 + n / {MEMBERS} % 50) % {MEMBERS}] END, 3650 + n % 100, 500000,
        CASE WHEN own THEN day + (array[7, 7, 14, 30, 30, 30, 60, 90, 180, 365])[1 + n / 11 % 10] ELSE day END AS due,
        CASE WHEN own THEN '' ELSE 'spot' END, '', '', false, CASE WHEN own THEN 'Cliente ' || n ELSE '' END, '',
        CASE WHEN own THEN n::text ELSE '' END, CASE WHEN own THEN m[1 + n % {MEMBERS}] END
    FROM who, days, generate_series(1, {_A_DAY}) n, LATERAL (SELECT n % 11 = 0 AS own) o ORDER BY day, n;
INSERT INTO matching_tradeevent (trade_id, kind, at, cleared, actor_id, reason)
    SELECT id, 'made', executed_at, id % 3 = 0, u[2], '' FROM matching_trade, who, old WHERE id > trade ORDER BY id;
INSERT INTO limits_limituse (at, pool, buyer_id, seller_id, amount, trade_code)
    SELECT executed_at, 'spot', buyer_id, seller_id, amount, code FROM matching_trade, old
    WHERE id > trade AND seller_id IS NOT NULL ORDER BY id;
INSERT INTO reports_feedmessage (member_id, seq, date, event_id)
    SELECT member, 10000 + row_number() OVER (PARTITION BY member ORDER BY e.id), day_id, e.id
    FROM old, matching_tradeevent e JOIN matching_trade t ON t.id = trade_id,
        unnest(array[buyer_id, seller_id]) member WHERE e.id > event AND member IS NOT NULL ORDER BY e.id;
INSERT INTO reports_flatfile (day_id, member_id, records, sha256, sealed_at, gzipped)
    SELECT day, id, 80, md5(day || code) || md5(code), day + time '22:15', '' FROM days, members_member ORDER BY 1;
INSERT INTO reports_dayfigures (day_id, name, member_id, rows)
    SELECT days.day, name, member_id, replace(rows::text, day_id::text, days.day::text)::jsonb
    FROM days, reports_dayfigures, last WHERE day_id = last.day ORDER BY 1;

INSERT INTO settlement_officialrate (date, rate, loaded_at, loaded_by_id)
    SELECT last.day + n, 3650 + n % 100, last.day + n - 1 + time '22:00', u[2]
    FROM who, last, generate_series(2, (SELECT max(day) FROM days) - last.day + 4) n;

INSERT INTO curves_publication (day_id, version, stage, published_at, spot, is_correction, tenor_dates,
        evidence, outcome)
    SELECT days.day, version, stage, published_at + shift, spot, false,
        (SELECT jsonb_object_agg(key, (value::date + shift)::date) FROM jsonb_each_text(tenor_dates)),
        evidence, outcome
    FROM days, curves_publication, last WHERE day_id = last.day ORDER BY 1, 2;
INSERT INTO curves_mailing SELECT id FROM curves_publication ON CONFLICT DO NOTHING;
INSERT INTO curves_submission (day_id, member_id, channel, actor_id, entered_at, evidence, kind, received_at)
    SELECT day, m[n], 'api', u[2], day + time '17:20', '', 'quotes', day + time '17:20'
    FROM who, days, generate_series(1, 30) n ORDER BY 1;
INSERT INTO curves_quote (submission_id, tenor, side, points, amount)
    SELECT id, tenor, side, 19, 5000000 FROM curves_submission, last,
        unnest(array['1W', '1M', '3M', '6M', '12M']) tenor, unnest(array['bid', 'ask']) side
    WHERE day_id > last.day ORDER BY id;
INSERT INTO curves_participation (day_id, member_id) SELECT day, m[n] FROM who, days, generate_series(1, 30) n;

INSERT INTO audit_event (at, kind, actor_id, member, subject, subject_type, subject_id, reason, details, words)
    SELECT {_AT}, kind, u[2 + n % 20], c[1 + n % {MEMBERS}], 'T' || n, 'matching.trade', n, '', '{{}}',
        replace(kind, '.', ' ') || ' t' || n || ' ' || lower(c[1 + n % {MEMBERS}]) || ' ' || md5(day || ' ' || n)
    FROM who, days, generate_series(1, {EVENTS // DAYS}) n,
        LATERAL (SELECT (array['login', 'trade.registered', 'refused', 'export'])[1 + n / 7 % 4] AS kind) k
    ORDER BY day, n;
INSERT INTO surveillance_alert (version, day_id, detector, members, topic, started_at, ended_at, figures, chart,
        status, reason)
    SELECT 1, day, detector, members, topic, day + time '15:00', day + time '15:00', figures, chart, 'dismissed', ''
    FROM days, (SELECT DISTINCT ON (detector) * FROM surveillance_alert) a ORDER BY day;
INSERT INTO notices_notice (user_id, topic, at, texts, url, is_read)
    SELECT id, day::text, day + time '17:15', '{{"en": "Reminder"}}', '/', true FROM days, members_user ORDER BY day;
INSERT INTO notices_mail ("to", subject, body, attempts, error, sent_at)
    SELECT n || '@example.com', day, '', 1, '', now() FROM days, generate_series(1, 100) n
"""
_LARGE_INDEXES = """
SELECT indexrelid::regclass::text, pg_get_indexdef(indexrelid) FROM pg_index
WHERE NOT indisunique AND indrelid::regclass::text IN ('matching_order', 'matching_journalentry',
    'matching_trade', 'matching_tradeevent', 'limits_limituse', 'reports_feedmessage', 'audit_event')
"""


def load(connect):
    """Gives the last day that it filled. Nothing else may be using the database."""
    with connect() as database:
        # Building an index at the end is several times quicker than keeping it up row by row.
        indexes = database.execute(_LARGE_INDEXES).fetchall()
        for name, _definition in indexes:
            database.execute(f"DROP INDEX {name}")
        last = _fill(database)

    def run(statement):
        with connect() as own:
            own.execute("SET maintenance_work_mem = '512MB'")
            own.execute(statement)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(run, [definition for _name, definition in indexes]))
    run("VACUUM ANALYZE")
    return last


def _fill(database):
    database.execute("SET session_replication_role = replica; SET synchronous_commit = off")
    database.execute("SET TimeZone = UTC; SET work_mem = '512MB'")
    (known,) = database.execute("SELECT count(*) FROM members_member").fetchone()
    for letters in list(product(ascii_uppercase, repeat=2))[: MEMBERS - known]:
        database.execute(
            "INSERT INTO members_member (version, code, name, nit, kind, modules, is_active, "
            "is_suspended) SELECT 1, %(code)s, name, %(code)s, kind, modules, true, false "
            "FROM members_member WHERE code = 'CEIB'",
            {"code": "ZZ" + "".join(letters)},
        )
    database.execute(_STATEMENTS)
    _pretend_it_is_sealed(database)
    (last,) = database.execute("SELECT max(day) FROM days").fetchone()
    return last


def _pretend_it_is_sealed(database):
    """Or the first seal would read it all, while we measure."""
    for table, model in sealed_models().items():
        database.execute(
            f'INSERT INTO audit_sealpart (seal_id, "table", last_id, columns, digests) '
            f"SELECT 1, '{table}', max({model._meta.pk.column}), '', '' FROM {table} "
            "HAVING count(*) > 0 ON CONFLICT DO NOTHING"
        )
