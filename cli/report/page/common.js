// What both reports use. Data enters the document only as text nodes, never as markup.
"use strict";

/** @typedef {string | number | null | undefined} Value */

const PALETTE = ["#2f6fde", "#e8842c", "#1a9268", "#d6453d", "#8b5cd6", "#17a2b8",
                 "#d45fa5", "#8a6d3b", "#b5b31e", "#34495e", "#7fb2f0", "#7ccba2"];
const GREY = "#c5cdd9";

/** Each rate's name, its misses, and the counters that sum to its accesses. */
const MISS_RATES = [
  { name: "branch", misses: "mispredicts", of: ["branches"] },
  { name: "I-cache", misses: "icache_misses", of: ["instructions"] },
  { name: "D-cache", misses: "dcache_misses", of: ["loads", "stores"] },
  { name: "I-TLB", misses: "itlb_misses", of: ["instructions"] },
  { name: "D-TLB", misses: "dtlb_misses", of: ["loads", "stores"] },
];

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = "#5b6779";
Chart.defaults.borderColor = "#e9edf3";
Chart.defaults.font.family = "system-ui, sans-serif";
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 10, boxHeight: 10 });
Chart.defaults.plugins.legend.position = "bottom";

/** @param {string} id */
const byId = id => document.getElementById(id);

/** @param {number[]} numbers */
const sum = numbers => numbers.reduce((a, b) => a + b, 0);

/** @type {(part: number, whole: number) => number | null} */
const ratio = (part, whole) => (whole > 0 && part !== undefined ? part / whole : null);

/** @type {(rate: typeof MISS_RATES[0], count: (name: string) => number) => number | null} */
const missPercent = (rate, count) => ratio(100 * count(rate.misses), sum(rate.of.map(count)));

/** @type {(tag: string, properties?: object, ...children: (Node | string)[]) => HTMLElement} */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const FRACTION = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 5 });

/** @param {Value} value */
function format(value) {
  if (typeof value !== "number") return value ?? "–";
  return (Math.abs(value) >= 1000 ? WHOLE : FRACTION).format(value);
}

/** @param {number} bytes */
function formatSize(bytes) {
  let unit = 0;
  while (unit < 4 && bytes > 0 && bytes % 1024 ** (unit + 1) === 0) unit++;
  return `${bytes / 1024 ** unit}${["B", "KiB", "MiB", "GiB", "TiB"][unit]}`;
}

/** @param {number} ns */
function formatTime(ns) {
  const unit = Math.max(0, Math.min(3, Math.floor(Math.log10(ns) / 3)));
  return `${format(ns / 1000 ** unit)} ${["ns", "µs", "ms", "s"][unit]}`;
}

/** @type {(text: string, more?: object) => object} a linear axis of Chart.js, with a title */
const axis = (text, more) => ({
  type: "linear", title: { display: true, text }, ticks: { callback: value => SHORT.format(value) }, ...more,
});

/**
 * A column that holds a number is set to the right.
 * @param {HTMLTableElement} table
 * @param {(string | Node)[]} headings
 * @param {(Value | Node)[][]} rows
 */
function fillTable(table, headings, rows) {
  const classes = headings.map((_, i) => (rows.some(row => typeof row[i] === "number") ? "number" : ""));
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell, i) =>
    element(tag, { className: classes[i], title: typeof cell === "string" && cell.length > 40 ? cell : "" },
            cell instanceof Node ? cell : format(cell))));
  table.replaceChildren(element("thead", {}, line("th", headings)), element("tbody"));
  for (const row of rows) table.tBodies[0].append(line("td", row));
}

/** Says, in place of a panel's contents, why it has none. @type {(id: string, text: string) => void} */
function leaveEmpty(id, text) {
  const section = byId(id).closest("section");
  section.replaceChildren(section.querySelector("h2"), element("p", { id }, text));
}

/** @type {(title: string, summary: string) => void} */
function setTitle(title, summary) {
  document.title = byId("title").textContent = title;
  byId("summary").textContent = summary;
}
