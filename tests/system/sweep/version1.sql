-- A sweep's database as version 1 of the schema has it. Never change it: it must always open.
PRAGMA application_id = 1952539508;
PRAGMA user_version = 1;
CREATE TABLE tactus_sweep (
  platform TEXT NOT NULL,
  options TEXT NOT NULL,
  directory TEXT NOT NULL
);
CREATE TABLE tactus_columns (
  position INTEGER PRIMARY KEY,
  name TEXT NOT NULL UNIQUE,
  kind TEXT NOT NULL CHECK (kind IN ('parameter', 'derived'))
);
CREATE TABLE tactus_runs (
  run INTEGER PRIMARY KEY,
  position INTEGER,
  parameters TEXT NOT NULL UNIQUE,
  command TEXT NOT NULL,
  inputs TEXT NOT NULL,
  version TEXT NOT NULL,
  fingerprint TEXT NOT NULL,
  status TEXT NOT NULL CHECK (status IN ('finished', 'failed', 'crashed', 'timeout', 'lost')),
  cause TEXT,
  exit_code INTEGER,
  instructions INTEGER,
  cycles INTEGER,
  statistics TEXT,
  derived TEXT,
  console TEXT NOT NULL,
  messages TEXT NOT NULL,
  host_name TEXT NOT NULL,
  host_process_seconds REAL NOT NULL,
  host_end_unix_seconds REAL NOT NULL
);
CREATE VIEW results AS SELECT
  run, instructions, cycles, exit_code, json_extract(statistics, '$.sim_time_ns') AS sim_time_ns,
  json_extract(parameters, '$."line"') AS "line", json_extract(derived, '$."area"') AS "area"
FROM tactus_runs WHERE status = 'finished' AND position IS NOT NULL ORDER BY position;

INSERT INTO tactus_sweep VALUES ('mcu', '--elf loads.elf', '/home/architect');
INSERT INTO tactus_columns VALUES (1, 'line', 'parameter'), (2, 'area', 'derived');
INSERT INTO tactus_runs VALUES
  (1, 1, '{"line":32}', 'tactus run mcu --elf loads.elf --set line=32', '{"loads.elf":"00"}',
   '0.1.0', '01', 'finished', NULL, 0, 512, 700,
   '{"format":1,"exit_code":0,"instructions":512,"cycles":700,"sim_time_ns":7000}',
   '{"area":1.5}', 'ok', '', 'node', 0.25, 1700000000),
  (2, 2, '{"line":64}', 'tactus run mcu --elf loads.elf --set line=64', '{"loads.elf":"00"}',
   '0.1.0', '02', 'timeout', 'passed its time limit of 1 s', NULL, NULL, NULL, NULL, NULL, '', '',
   'node', 1, 1700000001);
