-- Accounts, reads, bills and money. `folded` is a number in lower case, for look-up.

-- access: written by clerk
CREATE TABLE customers (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL,
  phone TEXT NOT NULL,
  mailing_address TEXT NOT NULL,
  language TEXT NOT NULL CHECK (language IN ('en', 'es'))
);

-- access: written by clerk
CREATE TABLE premises (
  id INTEGER PRIMARY KEY,
  address TEXT NOT NULL,
  area TEXT NOT NULL,
  county TEXT NOT NULL
);

-- access: written by clerk
CREATE TABLE meters (
  id INTEGER PRIMARY KEY,
  number TEXT NOT NULL,
  folded TEXT NOT NULL UNIQUE
);

-- One meter's stay at one premises.
-- access: written by clerk
CREATE TABLE installations (
  id INTEGER PRIMARY KEY,
  meter_id INTEGER NOT NULL REFERENCES meters (id),
  premises_id INTEGER NOT NULL REFERENCES premises (id),
  dials INTEGER,
  read_unit TEXT NOT NULL,
  multiplier TEXT NOT NULL,
  set_on TEXT NOT NULL,
  set_read TEXT NOT NULL,
  removed_on TEXT CHECK (removed_on >= set_on),
  removed_read TEXT,
  rollover INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX installations_by_premises ON installations (premises_id);
CREATE INDEX installations_by_meter ON installations (meter_id);
CREATE UNIQUE INDEX meter_in_one_place ON installations (meter_id) WHERE removed_on IS NULL;

-- access: written by clerk
CREATE TABLE accounts (
  id INTEGER PRIMARY KEY,
  number TEXT NOT NULL,
  folded TEXT NOT NULL UNIQUE,
  customer_id INTEGER NOT NULL REFERENCES customers (id),
  premises_id INTEGER NOT NULL REFERENCES premises (id),
  customer_class TEXT NOT NULL,
  cycle TEXT NOT NULL,
  route TEXT NOT NULL,
  tax_exempt INTEGER NOT NULL,
  state_agency INTEGER NOT NULL,
  elderly_delay INTEGER NOT NULL,
  master_meter INTEGER NOT NULL,
  priority TEXT NOT NULL,
  status TEXT NOT NULL DEFAULT 'active' CHECK (status IN ('active', 'off', 'closed')),
  started_on TEXT NOT NULL,
  start_read TEXT NOT NULL,
  first_installation_id INTEGER NOT NULL REFERENCES installations (id),
  stopped_on TEXT CHECK (stopped_on >= started_on),
  brought_in INTEGER NOT NULL  -- 1 if it came from an earlier system: not a new customer
);
CREATE INDEX accounts_by_customer ON accounts (customer_id);
CREATE INDEX accounts_by_premises ON accounts (premises_id);
CREATE INDEX accounts_by_cycle ON accounts (cycle, id);
CREATE UNIQUE INDEX one_open_account ON accounts (premises_id) WHERE stopped_on IS NULL;

-- search: account_search

-- Gas turned off and on again while the account stays open.
-- access: append-only, written by clerk
CREATE TABLE service_events (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  day TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('off', 'on')),
  reason TEXT NOT NULL,
  clerk TEXT NOT NULL
);
CREATE INDEX service_events_by_account ON service_events (account_id);

-- A deposit waived on a certification letter. Nothing else in the database tells of it.
-- access: append-only, written by clerk, read by supervisor
CREATE TABLE family_violence_letters (
  id INTEGER PRIMARY KEY,
  customer_id INTEGER NOT NULL REFERENCES customers (id),
  received_on TEXT NOT NULL,
  clerk TEXT NOT NULL
);

-- access: written by clerk
CREATE TABLE reads (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  day TEXT NOT NULL,
  installation_id INTEGER NOT NULL,
  reading TEXT NOT NULL,
  kind TEXT NOT NULL CHECK (kind IN ('actual', 'customer', 'estimate')),
  rollover INTEGER NOT NULL,
  accepted INTEGER NOT NULL,
  note TEXT NOT NULL,
  PRIMARY KEY (account_id, day)
) WITHOUT ROWID;

-- The ledger. A balance is SUM(cents), and the deposit held is SUM(deposit_cents).
-- access: append-only, written by clerk
-- supervisor rows: reverses IS NOT NULL
CREATE TABLE entries (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  day TEXT NOT NULL,
  kind TEXT NOT NULL,
  cents INTEGER NOT NULL,
  deposit_cents INTEGER NOT NULL,
  cash_cents INTEGER NOT NULL,
  relief_cents INTEGER NOT NULL,
  due_on TEXT,
  discount_cents INTEGER NOT NULL,
  discount_by TEXT,
  reverses INTEGER REFERENCES entries (id),
  about INTEGER,
  method TEXT NOT NULL,
  reference TEXT NOT NULL,
  note TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL
);
CREATE INDEX entries_by_account ON entries (account_id, id, cents);
CREATE INDEX cash_by_day ON entries (day) WHERE cash_cents <> 0;
CREATE UNIQUE INDEX reversed_once ON entries (reverses) WHERE reverses IS NOT NULL;

-- Marks each imported payment, so that a file imported again posts nothing.
-- access: append-only, written by clerk
CREATE TABLE payment_tokens (
  token TEXT NOT NULL,
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  PRIMARY KEY (token)
) WITHOUT ROWID;

-- The wording and rates that many bills share, under a digest of their text.
-- access: append-only, written by clerk
CREATE TABLE bill_forms (
  digest INTEGER NOT NULL,
  form TEXT NOT NULL,
  PRIMARY KEY (digest)
);

-- A bill shares its id with its entry. It is canceled when an entry reverses that one.
-- access: append-only, written by clerk
CREATE TABLE bills (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  month TEXT NOT NULL,
  start_on TEXT NOT NULL,
  end_on TEXT NOT NULL,
  quantity TEXT NOT NULL,
  estimated INTEGER NOT NULL,
  area TEXT NOT NULL,
  customer_class TEXT NOT NULL,
  schedule TEXT NOT NULL,
  cycle TEXT NOT NULL,
  version_on TEXT NOT NULL,
  tariff_revision INTEGER NOT NULL,
  run_id INTEGER,
  installation_id INTEGER NOT NULL,  -- the meter at its closing read
  form INTEGER NOT NULL REFERENCES bill_forms (digest),
  body TEXT NOT NULL
);
CREATE INDEX bills_by_month ON bills (month);
CREATE INDEX bills_by_run ON bills (run_id) WHERE run_id IS NOT NULL;

-- The periods that stand billed, and past use brought in (no bill). They never overlap.
-- access: written by clerk
CREATE TABLE periods (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  start_on TEXT NOT NULL,
  end_on TEXT NOT NULL CHECK (end_on > start_on),
  quantity TEXT NOT NULL,
  estimated INTEGER NOT NULL,
  cents INTEGER,
  bill_id INTEGER REFERENCES bills (id),
  installation_id INTEGER,
  end_read TEXT,
  PRIMARY KEY (account_id, start_on)
) WITHOUT ROWID;

-- A canceled bill whose period waits to be billed again, on the same tariff version.
-- access: written by clerk
CREATE TABLE reopened (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  start_on TEXT NOT NULL,
  bill_id INTEGER NOT NULL REFERENCES bills (id),
  PRIMARY KEY (account_id, start_on)
) WITHOUT ROWID;

-- Bill lines added up as they are posted, and taken back as they are canceled.
-- Section and key 'total' is whole bills, with their volume.
-- access: append-only, written by clerk
CREATE TABLE revenue (
  id INTEGER PRIMARY KEY,
  day TEXT NOT NULL,
  month TEXT NOT NULL,
  area TEXT NOT NULL,
  customer_class TEXT NOT NULL,
  schedule TEXT NOT NULL,
  cycle TEXT NOT NULL,
  section TEXT NOT NULL,
  line_key TEXT NOT NULL,
  title TEXT NOT NULL,
  lines INTEGER NOT NULL,
  thousandths INTEGER NOT NULL,  -- of the line's quantity: for a tax, the dollars taxed
  cents INTEGER NOT NULL
);
CREATE INDEX revenue_by_month ON revenue (month);

-- access: written by clerk
CREATE TABLE yearly_fees (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  year INTEGER NOT NULL,
  line_key TEXT NOT NULL,
  bill_id INTEGER NOT NULL REFERENCES bills (id),
  PRIMARY KEY (account_id, year, line_key)
) WITHOUT ROWID;

-- access: written by clerk
CREATE TABLE service_charges (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  day TEXT NOT NULL,
  charge_key TEXT NOT NULL,
  details TEXT NOT NULL,
  title TEXT NOT NULL,
  cents INTEGER NOT NULL,
  entry_id INTEGER REFERENCES entries (id)  -- NULL while it waits for a bill
);
CREATE INDEX service_charges_by_account ON service_charges (account_id, entry_id);

-- access: append-only, written by clerk
CREATE TABLE due_moves (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  due_on TEXT NOT NULL,
  reason TEXT NOT NULL,
  clerk TEXT NOT NULL
);
CREATE INDEX due_moves_by_account ON due_moves (account_id);

-- A deposit shares its id with the entry that brought it to the account.
-- access: written by clerk
CREATE TABLE deposits (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  cents INTEGER NOT NULL CHECK (cents > 0),
  paid_on TEXT NOT NULL,
  interest_through TEXT NOT NULL,
  estimate_cents INTEGER,
  ended_on TEXT,
  outcome TEXT NOT NULL DEFAULT ''
);
CREATE INDEX deposits_by_account ON deposits (account_id);

-- access: written by clerk
CREATE TABLE deferrals (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  made_on TEXT NOT NULL,
  after_entry INTEGER NOT NULL,
  ended_on TEXT
);
CREATE INDEX deferrals_by_account ON deferrals (account_id);
CREATE UNIQUE INDEX one_live_deferral ON deferrals (account_id) WHERE ended_on IS NULL;

-- access: written by clerk
CREATE TABLE installments (
  deferral_id INTEGER NOT NULL REFERENCES deferrals (id),
  number INTEGER NOT NULL,
  due_on TEXT NOT NULL,
  cents INTEGER NOT NULL CHECK (cents > 0),
  bill_id INTEGER REFERENCES bills (id),
  PRIMARY KEY (deferral_id, number)
) WITHOUT ROWID;

-- Wording that waits for an account's next bill.
-- access: written by clerk
CREATE TABLE bill_notices (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  wording TEXT NOT NULL,
  bill_id INTEGER REFERENCES bills (id)
);
CREATE INDEX bill_notices_by_account ON bill_notices (account_id, bill_id);

-- only sqlite
CREATE TRIGGER periods_never_overlap BEFORE INSERT ON periods
WHEN (SELECT end_on FROM periods WHERE account_id = NEW.account_id AND start_on < NEW.end_on
      ORDER BY start_on DESC LIMIT 1) > NEW.start_on
BEGIN SELECT RAISE(ABORT, 'That period is already billed. Cancel its bill first.'); END;

CREATE TRIGGER periods_never_change BEFORE UPDATE ON periods
BEGIN SELECT RAISE(ABORT, 'A billed period cannot be changed. Cancel its bill instead.'); END;

CREATE TRIGGER periods_stay_billed BEFORE DELETE ON periods
WHEN NOT EXISTS (SELECT 1 FROM entries WHERE reverses = OLD.bill_id)
BEGIN SELECT RAISE(ABORT, 'A billed period cannot be changed. Cancel its bill instead.'); END;

-- only postgres
CREATE FUNCTION guard_periods() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP = 'INSERT' THEN
    -- Without the lock, two desks could each miss the other's uncommitted period.
    PERFORM 1 FROM accounts WHERE id = NEW.account_id FOR NO KEY UPDATE;
    IF (SELECT end_on FROM periods WHERE account_id = NEW.account_id AND start_on < NEW.end_on
        ORDER BY start_on DESC LIMIT 1) > NEW.start_on THEN
      RAISE EXCEPTION 'That period is already billed. Cancel its bill first.';
    END IF;
    RETURN NEW;
  END IF;
  IF TG_OP = 'DELETE' AND EXISTS (SELECT 1 FROM entries WHERE reverses = OLD.bill_id) THEN
    RETURN OLD;
  END IF;
  RAISE EXCEPTION 'A billed period cannot be changed. Cancel its bill instead.';
END $$;

CREATE TRIGGER guard_periods BEFORE INSERT OR UPDATE OR DELETE ON periods
FOR EACH ROW EXECUTE FUNCTION guard_periods();
