-- After the schema: 20,000 finished points with made-up results, and one that crashed.
INSERT INTO tactus_sweep (platform, options, directory) VALUES ('virt', '', '/home');
INSERT INTO tactus_columns VALUES (1, 'size', 'parameter'), (2, 'latency', 'parameter'),
  (3, 'note', 'parameter'), (4, 'area', 'derived');

INSERT INTO tactus_runs (position, parameters, command, inputs, version, fingerprint, status, cause,
  exit_code, instructions, cycles, statistics, derived, console, messages, host_name,
  host_process_seconds, host_end_unix_seconds)
SELECT value + 1,
  json_object('size', (4 << value % 10) || 'KiB', 'latency', value / 20,
    'note', iif(value / 10 % 2, '</script><img src=x>', 'plain')),
  'tactus run point' || value, '{}', '', '', iif(value < 20000, 'finished', 'crashed'),
  iif(value < 20000, NULL, '<img src=x> signal 11'), value % 97 = 0, 1000,
  2000 + (100 + value * 7919 % 10007) * (12 - value % 10),
  json_object('sim_time_ns', 1, 'cores', json_array(json_object('loads', 200, 'stores', 50,
    'dcache_misses', value % 250))),
  json_object('area', 100 * (value % 10) + value * 31 % 211), '<img src=x>', '', '', 0, 0
FROM generate_series(0, 20000);

CREATE VIEW results AS
SELECT run, instructions, cycles, exit_code, parameters ->> 'size' AS size,
  parameters ->> 'latency' AS latency, parameters ->> 'note' AS note, derived ->> 'area' AS area
FROM tactus_runs WHERE status = 'finished';
