-- The customer-service rules on the account: notes, plans, holds, notices, complaints and tests.

-- Call notes, and things done that leave no other record, such as a postcard sent.
-- access: append-only, written by clerk
CREATE TABLE notes (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  day TEXT NOT NULL,
  kind TEXT NOT NULL,
  body TEXT NOT NULL,
  clerk TEXT NOT NULL
);
CREATE INDEX notes_by_account ON notes (account_id);

-- The agreement behind a deferral, whose id it shares.
-- access: append-only, written by clerk
CREATE TABLE plans (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  made_on TEXT NOT NULL,
  terms TEXT NOT NULL,    -- JSON
  heading TEXT NOT NULL,  -- JSON: who it was from and to
  clerk TEXT NOT NULL
);
CREATE INDEX plans_by_account ON plans (account_id);

-- Each return of a deposit, with what its statement was worked from.
-- access: append-only, written by clerk
CREATE TABLE deposit_refunds (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  working TEXT NOT NULL,  -- JSON
  heading TEXT NOT NULL
);
CREATE INDEX deposit_refunds_by_account ON deposit_refunds (account_id);

-- access: written by clerk
CREATE TABLE holds (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  kind TEXT NOT NULL CHECK (kind IN ('medical', 'pledge', 'dispute', 'excluded', 'estimate')),
  first_on TEXT NOT NULL,
  last_on TEXT,
  entry_id INTEGER REFERENCES entries (id),
  cents INTEGER NOT NULL,
  detail TEXT NOT NULL,
  clerk TEXT NOT NULL,
  ended_on TEXT,
  outcome TEXT NOT NULL DEFAULT ''
);
CREATE INDEX holds_by_account ON holds (account_id);

-- access: append-only, written by clerk
CREATE TABLE termination_notices (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  mailed_on TEXT NOT NULL,
  due_on TEXT NOT NULL,
  last_day_on TEXT NOT NULL,
  disconnect_on TEXT NOT NULL CHECK (disconnect_on > mailed_on),
  cents INTEGER NOT NULL CHECK (cents > 0),
  spared_cents INTEGER NOT NULL,  -- past due, but left off it
  through_entry INTEGER NOT NULL,
  clerk TEXT NOT NULL,
  working TEXT NOT NULL,  -- JSON: the facts and the calendar that gave its dates
  heading TEXT NOT NULL
);
CREATE INDEX termination_notices_by_account ON termination_notices (account_id);

-- Highs in degrees Fahrenheit, as a supervisor entered them on the day.
-- access: written by supervisor
CREATE TABLE weather_days (
  folded TEXT NOT NULL,
  day TEXT NOT NULL,
  county TEXT NOT NULL,
  yesterday_high TEXT,
  forecast_high TEXT,
  emergency INTEGER NOT NULL,
  clerk TEXT NOT NULL,
  PRIMARY KEY (folded, day)
) WITHOUT ROWID;

-- The name and address are those on the day, as 7.45(2)(C) asks.
-- access: written by clerk
CREATE TABLE complaints (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  name TEXT NOT NULL,
  address TEXT NOT NULL,
  received_on TEXT NOT NULL,
  via_regulator INTEGER NOT NULL,
  nature TEXT NOT NULL,
  clerk TEXT NOT NULL,
  answered_on TEXT,
  closed_on TEXT,
  outcome TEXT NOT NULL DEFAULT ''
);
CREATE INDEX complaints_by_account ON complaints (account_id);

-- access: written by clerk
CREATE TABLE meter_tests (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  meter TEXT NOT NULL,
  requested_on TEXT NOT NULL,
  fee_cents INTEGER NOT NULL,
  charge_id INTEGER,
  clerk TEXT NOT NULL,
  tested_on TEXT,
  error TEXT,  -- a fraction: 0.04 is 4% fast
  outcome TEXT NOT NULL DEFAULT '',
  unfinished INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX meter_tests_by_account ON meter_tests (account_id);
CREATE INDEX meter_tests_by_meter ON meter_tests (meter);

-- access: append-only, written by clerk
CREATE TABLE yearly_notices (
  id INTEGER PRIMARY KEY,
  notice_key TEXT NOT NULL,
  day TEXT NOT NULL,
  how TEXT NOT NULL,
  clerk TEXT NOT NULL
);
