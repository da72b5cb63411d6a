// The report of a run.

/**
 * @typedef {{name: string, clock_hz: number, cycles: number, instructions: number,
 *            cycles_by_cause: Object<string, number>}} Core
 * @typedef {{start_ns: number, end_ns: number, interval_ns: number,
 *            counters: Object<string, number[]>}} Timeline
 * @typedef {{cycles: number, hottest: {name: string, cycles: number, instructions: number}[]}} Functions
 * @typedef {{platform: string, timing: boolean, stop_reason: string, exit_code: number,
 *            instructions: number, cycles: number, sim_time_ns: number, cores: Core[],
 *            components: Object<string, Object<string, number>>, timeline?: Timeline,
 *            host_functions?: Functions, layout?: {memory_map: Object<string, Value>[]}}} Statistics
 */

const OLD_FILE = "These statistics do not have it. Run again with --stats.";

/** @param {Statistics} run */
function showTotals(run) {
  const total = name => sum(run.cores.map(core => core[name] ?? 0));
  const idle = sum(run.cores.map(core => core.cycles_by_cause.idle ?? 0));
  const ending = run.stop_reason === "exit" ? `the guest exited with status ${run.exit_code}`
                                            : `stopped: ${run.stop_reason.replace("_", " ")}`;
  setTitle(`A run of ${run.platform}`, `${format(run.cores.length)} core${run.cores.length > 1 ? "s" : ""} · `
           + ending + (run.timing === false ? " · timing was off, so an instruction took one cycle" : ""));
  const tiles = [
    ["instructions", format(run.instructions)],
    ["cycles", format(run.cycles)],
    ["CPI", format(ratio(total("cycles") - idle, run.instructions))],
    ["simulated time", formatTime(run.sim_time_ns)],
    ...MISS_RATES.slice(0, 3).filter(rate => total(rate.misses) > 0)
      .map(rate => [`${rate.name} misses`, `${format(missPercent(rate, total))}%`]),
  ];
  byId("tiles").append(...tiles.map(([name, value]) => element("div", {}, element("b", {}, value), name)));
}

/** A few cores get a row each, and many a thin column each. @param {Core[]} cores */
function showCycles(cores) {
  const rows = cores.length <= 16;
  const datasets = Object.keys(cores[0].cycles_by_cause).map((cause, i) => ({
    label: cause.replaceAll("_", " "),
    data: cores.map(core => core.cycles_by_cause[cause]),
    backgroundColor: cause === "idle" ? GREY : PALETTE[i % PALETTE.length],
    categoryPercentage: 1,
    barPercentage: cores.length > 64 ? 1 : 0.8,
  })).filter(dataset => dataset.data.some(cycles => cycles > 0));
  const all = sum(cores.map(core => core.cycles));
  for (const dataset of datasets) dataset.label += ` ${(100 * sum(dataset.data) / all).toFixed(1)}%`;
  if (rows) byId("cycles").parentElement.style.height = `${110 + 26 * cores.length}px`;
  const names = { stacked: true, grid: { display: false }, ticks: { maxRotation: 0, autoSkipPadding: rows ? 0 : 20 } };
  const cycles = axis("cycles", { stacked: true });
  const label = item => `${item.dataset.label.replace(/ \S+$/, "")}: ${format(item.raw)} cycles`;
  new Chart(byId("cycles"), {
    type: "bar",
    data: { labels: cores.map(core => core.name), datasets },
    options: {
      indexAxis: rows ? "y" : "x",
      scales: rows ? { x: cycles, y: names } : { x: names, y: cycles },
      plugins: { tooltip: { callbacks: { label } } },
    },
  });
}

/** A point stands in the middle of its interval. @param {Timeline} timeline */
function showTimeline({ start_ns, end_ns, interval_ns, counters }) {
  const series = (label, colour, value) => ({
    label, borderColor: colour, backgroundColor: colour, borderWidth: 1.5,
    pointRadius: ({ dataIndex: i, dataset: { data } }) =>
      (data.length < 16 || (data[i - 1]?.y ?? data[i + 1]?.y ?? null) === null ? 2.5 : 0),
    data: counters.instructions.map((_, i) => {
      const from = start_ns + i * interval_ns;
      return { x: (from + Math.min(from + interval_ns, end_ns)) / 2, y: value(name => counters[name]?.[i]) };
    }),
  });
  const draw = (id, title, datasets) => new Chart(byId(id), {
    type: "line",
    data: { datasets },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: {
        x: { type: "linear", min: start_ns, max: end_ns,
             ticks: { callback: formatTime, maxTicksLimit: 7, maxRotation: 0, includeBounds: false } },
        y: axis(title, { beginAtZero: true }),
      },
      plugins: { tooltip: { callbacks: { title: items => formatTime(items[0].parsed.x) } } },
    },
  });
  draw("cpi", "cycles per instruction",
       [series("CPI, without idle cycles", PALETTE[0], count => ratio(count("busy_cycles"), count("instructions")))]);
  const rates = MISS_RATES.filter(rate => counters[rate.misses]?.some(misses => misses > 0));
  if (rates.length === 0) return leaveEmpty("misses", "Nothing missed in this run.");
  draw("misses", "% of accesses", rates.map(rate =>
    series(rate.name, PALETTE[1 + MISS_RATES.indexOf(rate)], count => missPercent(rate, count))));
}

/** @param {Functions} functions */
function showFunctions({ cycles, hottest }) {
  const share = each => {
    const bar = element("span", { className: "bar" });
    bar.style.width = `${140 * ratio(each.cycles, hottest[0].cycles)}px`;
    return element("span", {}, bar, `${(100 * ratio(each.cycles, cycles)).toFixed(1)}%`);
  };
  fillTable(byId("functions"),
            ["function", "share", "cycles", "instructions", "CPI", "mispredicts", "I-cache misses", "D-cache misses"],
            hottest.map(each => [each.name, share(each), each.cycles, each.instructions,
                                 ratio(each.cycles, each.instructions), each.mispredicts,
                                 each.icache_misses, each.dcache_misses]));
}

/** @param {Statistics} run */
function showRun(run) {
  showTotals(run);
  showCycles(run.cores);
  if (run.timeline) showTimeline(run.timeline);
  else for (const id of ["cpi", "misses"]) leaveEmpty(id, OLD_FILE);
  if (run.host_functions) showFunctions(run.host_functions);
  else leaveEmpty("functions", "This run was not profiled. Give --profile FILE beside --stats to fill this panel.");
  showLinks(run.components);
  if (run.layout) {
    byId("diagram").append(byId("drawing").content);
    fillTable(byId("map"), ["first", "last", "size", "component", "kind"],
              run.layout.memory_map.map(each => [each.first, each.last, formatSize(each.size_bytes),
                                                 each.component, each.kind]));
  } else {
    for (const id of ["diagram", "map"]) leaveEmpty(id, OLD_FILE);
  }
}

showRun(JSON.parse(byId("data").textContent));
