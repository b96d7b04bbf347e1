-- The audit trail, and what every bill is priced from: settings, tariffs and figures.

-- access: append-only, written by clerk
CREATE TABLE audit (
  id INTEGER PRIMARY KEY,
  at TEXT NOT NULL,        -- by the desk's clock
  recorded TEXT NOT NULL,  -- in UTC, by the database's clock
  clerk TEXT NOT NULL,
  action TEXT NOT NULL,
  account TEXT NOT NULL,
  detail TEXT NOT NULL,
  private INTEGER NOT NULL CHECK (private IN (0, 1)),  -- for supervisors only
  token TEXT,              -- an action sent twice with one token is done once
  result TEXT NOT NULL     -- what the second sending is told
);
CREATE INDEX audit_by_account ON audit (account, id) WHERE account <> '';
CREATE UNIQUE INDEX audit_by_token ON audit (token) WHERE token IS NOT NULL;

-- access: written by supervisor
-- Each topic gets a new random stamp with every change, which tells other desks to read it again.
CREATE TABLE stamps (
  topic TEXT PRIMARY KEY,
  stamp TEXT NOT NULL
);
INSERT INTO stamps VALUES ('settings', ''), ('tariffs', ''), ('figures', '');

-- access: append-only, written by supervisor
CREATE TABLE settings (
  id INTEGER PRIMARY KEY,
  at TEXT NOT NULL,
  clerk TEXT NOT NULL,
  body TEXT NOT NULL  -- JSON; the last row is in force
);

-- access: append-only, written by supervisor
CREATE TABLE tariff_revisions (
  id INTEGER PRIMARY KEY,
  utility TEXT NOT NULL,
  name TEXT NOT NULL,
  origin TEXT NOT NULL CHECK (origin IN ('shipped', 'entered')),
  clerk TEXT NOT NULL,
  at TEXT NOT NULL,
  note TEXT NOT NULL,
  digest TEXT UNIQUE,  -- of a shipped file
  body TEXT NOT NULL   -- the whole tariff, as JSON
);

-- access: append-only, written by supervisor
-- The last row for a utility, key, start and scope is in force.
CREATE TABLE figures (
  id INTEGER PRIMARY KEY,
  utility TEXT NOT NULL,
  key TEXT NOT NULL,
  start TEXT NOT NULL,
  area TEXT NOT NULL,
  zone TEXT NOT NULL,
  class TEXT NOT NULL,
  cycle TEXT NOT NULL,
  value TEXT NOT NULL,
  source TEXT NOT NULL,
  withdrawn INTEGER NOT NULL CHECK (withdrawn IN (0, 1)),
  clerk TEXT NOT NULL,
  at TEXT NOT NULL
);

-- only postgres
CREATE FUNCTION stamp_audit() RETURNS trigger LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  NEW.recorded := to_char(clock_timestamp() AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI:SS');
  RETURN NEW;
END $$;
CREATE TRIGGER audit_stamped BEFORE INSERT ON audit FOR EACH ROW EXECUTE FUNCTION stamp_audit();

ALTER TABLE audit ENABLE ROW LEVEL SECURITY;
CREATE POLICY anyone_adds ON audit FOR INSERT WITH CHECK (true);
CREATE POLICY anyone_reads ON audit FOR SELECT USING (private = 0);
CREATE POLICY supervisor_reads ON audit FOR SELECT TO cs_desk_supervisor USING (true);
