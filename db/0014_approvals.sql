-- Limits on what a clerk may credit, refund or write off, and what waits for a supervisor.

-- An action that was over a limit, and so posted nothing.
-- access: append-only, written by clerk
CREATE TABLE requests (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  action TEXT NOT NULL,
  inputs TEXT NOT NULL,  -- JSON
  kind TEXT NOT NULL CHECK (kind IN ('credit', 'refund', 'write-off')),
  cents INTEGER NOT NULL CHECK (cents > 0),
  note TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL
);
CREATE INDEX requests_by_account ON requests (account_id);

-- access: append-only, written by supervisor
CREATE TABLE decisions (
  request_id INTEGER NOT NULL REFERENCES requests (id),
  approved INTEGER NOT NULL CHECK (approved IN (0, 1)),
  reason TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL,
  PRIMARY KEY (request_id)
);

-- What was posted when a request was approved.
-- access: append-only, written by supervisor
CREATE TABLE approved_entries (
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  request_id INTEGER NOT NULL REFERENCES requests (id),
  PRIMARY KEY (entry_id)
);

-- The day, by the server's clock, on which an entry counted toward its clerk's limit.
ALTER TABLE entries ADD COLUMN limited_on TEXT;

-- only postgres
-- This and its trigger say what ledger/limits.py says. The limits are in the settings.
CREATE FUNCTION limit_of(entry entries) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT CASE
    WHEN entry.reverses IS NOT NULL THEN NULL
    WHEN entry.cash_cents < 0 THEN 'refund'
    WHEN entry.cents >= 0 THEN NULL
    WHEN entry.kind = 'write-off' THEN 'write-off'
    WHEN entry.kind IN ('adjustment', 'charge') THEN 'credit'
    WHEN entry.kind = 'penalty' AND entry.about IS NULL THEN 'credit'
  END $$;

CREATE FUNCTION guard_limits() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  limited text := limit_of(NEW);
  most numeric;
  total numeric;
BEGIN
  IF limited IS NULL OR pg_has_role(session_user, 'cs_desk_supervisor', 'USAGE')
     OR pg_has_role(session_user, (SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE')
  THEN
    RETURN NEW;
  END IF;
  -- An entry's own dates are the client's word.
  NEW.limited_on := to_char(clock_timestamp() AT TIME ZONE 'America/Chicago', 'YYYY-MM-DD');
  SELECT (body::json ->> (replace(limited, '-', '_') || '_limit'))::numeric INTO most
  FROM settings ORDER BY id DESC LIMIT 1;
  IF most IS NULL THEN
    RETURN NEW;
  END IF;
  -- Without the lock, two of a clerk's connections could each miss the other's entry.
  PERFORM 1 FROM accounts WHERE id = NEW.account_id FOR NO KEY UPDATE;
  SELECT COALESCE(SUM(greatest(abs(e.cents), -e.cash_cents)), 0) INTO total FROM entries e
  WHERE e.account_id = NEW.account_id AND e.clerk = session_user::text
  AND e.limited_on = NEW.limited_on AND limit_of(e) = limited;
  IF total + greatest(abs(NEW.cents), -NEW.cash_cents) > most * 100 THEN
    RAISE insufficient_privilege USING MESSAGE = format('it is over the day''s %s limit', limited);
  END IF;
  RETURN NEW;
END $$;

-- No bill or payment passes the WHEN, so a billing run never calls the function.
CREATE TRIGGER entries_limited BEFORE INSERT ON entries FOR EACH ROW
WHEN (NEW.cash_cents < 0
      OR (NEW.cents < 0 AND NEW.kind IN ('adjustment', 'charge', 'penalty', 'write-off')))
EXECUTE FUNCTION guard_limits();
