-- Worksheets, daily weather and the log of service interruptions.

-- A worksheet as last typed, finished or not. `scope` says which: its month, zone and so on.
-- access: written by supervisor
CREATE TABLE worksheet_drafts (
  utility TEXT NOT NULL,
  sheet TEXT NOT NULL,
  scope TEXT NOT NULL,
  typed TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL,
  PRIMARY KEY (utility, sheet, scope)
);

-- A result made the month's figure, with every input that it was worked from.
-- access: append-only, written by supervisor
CREATE TABLE worksheet_adoptions (
  id INTEGER PRIMARY KEY,
  utility TEXT NOT NULL,
  sheet TEXT NOT NULL,
  figure TEXT NOT NULL,
  inputs TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL
);

-- Degrees Fahrenheit.
-- access: written by supervisor
CREATE TABLE daily_temperatures (
  utility TEXT NOT NULL,
  zone TEXT NOT NULL,
  day TEXT NOT NULL,
  high TEXT NOT NULL,
  low TEXT NOT NULL,
  PRIMARY KEY (utility, zone, day)
) WITHOUT ROWID;

-- access: written by supervisor
CREATE TABLE daily_normals (
  utility TEXT NOT NULL,
  zone TEXT NOT NULL,
  month INTEGER NOT NULL,
  day INTEGER NOT NULL,
  degree_days TEXT NOT NULL,
  PRIMARY KEY (utility, zone, month, day)
) WITHOUT ROWID;

-- access: written by supervisor
CREATE TABLE interruptions (
  id INTEGER PRIMARY KEY,
  began TEXT NOT NULL,
  ended TEXT,
  location TEXT NOT NULL,
  cause TEXT NOT NULL,
  customers INTEGER NOT NULL,
  emergency INTEGER NOT NULL,
  major INTEGER NOT NULL,
  remedy TEXT NOT NULL,
  reported TEXT
);
