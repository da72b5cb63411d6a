-- A sweep's database, version 1. docs/sweeps.md describes it.
-- Any table, view or column of `results` that is added later has a name that starts with tactus_.
PRAGMA application_id = 1952539508; -- "tact"
PRAGMA user_version = 1;

CREATE TABLE tactus_sweep (
  platform TEXT NOT NULL,  -- as it was given: a name or a path
  options TEXT NOT NULL,   -- those of the command line that bear on every point's results
  directory TEXT NOT NULL  -- where the commands were run
);

-- The columns of `results` that this sweep adds, in order.
CREATE TABLE tactus_columns (
  position INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL CHECK (kind IN ('parameter', 'derived'))
);

-- A row for each point that has been run, whatever came of it.
CREATE TABLE tactus_runs (
  run INTEGER PRIMARY KEY,
  position INTEGER,                -- in the space, from 1; NULL once the space has left it out
  parameters TEXT NOT NULL UNIQUE, -- JSON object
  command TEXT NOT NULL,           -- repeats the point, in a shell
  inputs TEXT NOT NULL,            -- JSON object: the hash of each file read, by path
  version TEXT NOT NULL,           -- of tactus
  fingerprint TEXT NOT NULL,       -- hash of the command, the inputs and the build
  status TEXT NOT NULL CHECK (status IN ('finished', 'failed', 'crashed', 'timeout', 'lost')),
  cause TEXT,                      -- NULL if finished
  exit_code INTEGER,
  instructions INTEGER,
  cycles INTEGER,
  statistics TEXT,                 -- JSON, as from --stats
  derived TEXT,                    -- JSON object
  console TEXT NOT NULL,           -- the end of standard output
  messages TEXT NOT NULL,          -- the end of standard error
  host_name TEXT NOT NULL,
  host_process_seconds REAL NOT NULL, -- with loading, unlike the statistics' host_seconds
  host_end_unix_seconds REAL NOT NULL
);
