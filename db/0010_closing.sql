-- Closed months, whose reports never change again.

-- One closing. It closes its month and every open month before it, for good.
-- access: append-only, written by supervisor
CREATE TABLE closings (
  id INTEGER PRIMARY KEY,
  through TEXT NOT NULL UNIQUE,   -- the month's last day
  last_entry INTEGER NOT NULL,    -- whatever has a higher id was posted after the closing
  last_revenue INTEGER NOT NULL,
  deposit_rates TEXT NOT NULL,    -- JSON: each year's rate of interest, as it stood
  totals TEXT NOT NULL,           -- JSON: the figures on which the reports agreed
  clerk TEXT NOT NULL,
  at TEXT NOT NULL
);

-- What the reports say of an account, as it stood at a closing. A later closing adds a row only
-- for an account that is new or has changed.
-- access: append-only, written by supervisor
CREATE TABLE closed_accounts (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  closing_id INTEGER NOT NULL REFERENCES closings (id),
  name TEXT NOT NULL,
  phone TEXT NOT NULL,
  mailing_address TEXT NOT NULL,
  address TEXT NOT NULL,
  area TEXT NOT NULL,
  customer_class TEXT NOT NULL,
  cycle TEXT NOT NULL,
  stopped_on TEXT,
  PRIMARY KEY (account_id, closing_id)
) WITHOUT ROWID;

-- The aged balances at the end of each closed month, a few hundred accounts to a row.
-- access: append-only, written by supervisor
CREATE TABLE closed_aging (
  month_end TEXT NOT NULL,
  step INTEGER NOT NULL,    -- in order of account number
  balances TEXT NOT NULL,   -- JSON, in cents: [account id, [owed at each age], credit, on a plan]
  PRIMARY KEY (month_end, step)
);

-- only sqlite
CREATE TRIGGER entries_in_open_month BEFORE INSERT ON entries
WHEN NEW.day <= (SELECT max(through) FROM closings)
BEGIN SELECT RAISE(ABORT, 'Nothing can be posted in a closed month. Use a later date.'); END;

CREATE TRIGGER revenue_in_open_month BEFORE INSERT ON revenue
WHEN NEW.day <= (SELECT max(through) FROM closings)
BEGIN SELECT RAISE(ABORT, 'Nothing can be posted in a closed month. Use a later date.'); END;

-- only postgres
-- Once for a whole statement, which in a billing run is many rows.
CREATE FUNCTION guard_closed_months() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  closed closings;
BEGIN
  -- Without the lock, a closing could miss rows that are not yet committed.
  PERFORM pg_advisory_xact_lock_shared(hashtextextended('closing', 0));
  SELECT * INTO closed FROM closings ORDER BY through DESC LIMIT 1;
  IF NOT FOUND THEN
    RETURN NULL;
  END IF;
  IF EXISTS (SELECT 1 FROM added WHERE day <= closed.through) THEN
    RAISE EXCEPTION 'Nothing can be posted in a closed month. Use a later date.';
  END IF;
  -- An id that was taken before the closing would pass for one that was posted before it.
  IF EXISTS (SELECT 1 FROM added WHERE id <= CASE TG_TABLE_NAME
             WHEN 'entries' THEN closed.last_entry ELSE closed.last_revenue END) THEN
    RAISE EXCEPTION 'A month was closed just now, so nothing was posted. Try again.';
  END IF;
  RETURN NULL;
END $$;

CREATE TRIGGER entries_in_open_month AFTER INSERT ON entries REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION guard_closed_months();

CREATE TRIGGER revenue_in_open_month AFTER INSERT ON revenue REFERENCING NEW TABLE AS added
FOR EACH STATEMENT EXECUTE FUNCTION guard_closed_months();
