// A sweep's data as columns, and the arithmetic on them. A point is an index into every column.

/**
 * @typedef {{name: string, kind: "parameter" | "derived" | null, values: Value[]}} StoredColumn
 * @typedef {{platform: string, directory: string, columns: StoredColumn[],
 *            counters: Object<string, (number | null)[]>, commands: string[], consoles: string[],
 *            failures: {parameters: string, status: string, cause: string, command: string}[]}} Sweep
 */

const UNITS = new Map(Object.entries({
  "": 1, B: 1, K: 2 ** 10, M: 2 ** 20, G: 2 ** 30, KiB: 2 ** 10, MiB: 2 ** 20, GiB: 2 ** 30, TiB: 2 ** 40,
  Hz: 1, kHz: 1e3, MHz: 1e6, GHz: 1e9, ps: 1e-3, ns: 1, us: 1e3, ms: 1e6, s: 1e9,
}));

/** In bytes, hertz or nanoseconds; NaN for what is not a quantity. @param {Value} value */
function quantity(value) {
  if (typeof value === "number") return value;
  const parts = /^\s*(-?\d*\.?\d+(?:e[-+]?\d+)?)\s*([A-Za-z]*)\s*$/.exec(value ?? "");
  return parts ? parts[1] * UNITS.get(parts[2]) : NaN;
}

class Column {
  /** @param {string} name @param {string} kind @param {Value[]} values */
  constructor(name, kind, values) {
    Object.assign(this, { name, kind, values });
  }

  /** @returns {Value[]} each value once, in order */
  get levels() {
    if (this.sorted) return this.sorted;
    const distinct = [...new Set(this.values)];
    this.numeric = distinct.every(value => value === null || !Number.isNaN(quantity(value)));
    const collator = new Intl.Collator("en", { numeric: true });
    const compare = this.numeric ? (a, b) => quantity(a) - quantity(b) : (a, b) => collator.compare(a, b);
    return (this.sorted = distinct.sort((a, b) => (a === null) - (b === null) || compare(a, b)));
  }

  /** @returns {number[]} each point's place among the levels */
  get ranks() {
    if (this.places) return this.places;
    const places = new Map(this.levels.map((value, rank) => [value, rank]));
    return (this.places = this.values.map(value => places.get(value)));
  }

  /** @returns {number[]} each point's quantity, or its rank if the column holds words */
  get numbers() {
    return (this.quantities ??= this.levels && this.numeric ? this.values.map(quantity) : this.ranks);
  }

  /** A parameter is shown as it must be typed. @param {Value} value */
  text(value) {
    return this.kind === "parameter" ? String(value ?? "–") : format(value);
  }
}

/** @param {Sweep} sweep @returns {Column[]} */
function makeColumns(sweep) {
  const columns = sweep.columns.filter(each => each.kind || each.name !== "run")
    .map(each => new Column(each.name, each.kind ?? "result", each.values));
  const add = (name, kind, value) => {
    const values = sweep.commands.map((_, point) => value(counter => sweep.counters[counter]?.[point]) ?? null);
    if (values.some(Boolean) && !columns.some(each => each.name === name))
      columns.push(new Column(name, kind, values));
  };
  add("CPI", "result", count => ratio(count("cycles") - (count("cycles_by_cause.idle") ?? 0), count("instructions")));
  for (const rate of MISS_RATES) add(`${rate.name} misses, %`, "counter", count => missPercent(rate, count));
  for (const name of Object.keys(sweep.counters)) add(name, "counter", count => count(name));
  return columns;
}

/** @type {(points: number[], key: (point: number) => number) => Map<number, number[]>} in order of key */
function groupBy(points, key) {
  const groups = new Map();
  for (const point of points) {
    if (!groups.has(key(point))) groups.set(key(point), []);
    groups.get(key(point)).push(point);
  }
  return new Map([...groups].sort((a, b) => a[0] - b[0]));
}

/**
 * The points that no other equals in one cost and beats in the other, or beats in both.
 * @type {(points: number[], x: (point: number) => number, y: (point: number) => number) => number[]}
 */
function paretoFront(points, x, y) {
  const front = [];
  for (const point of [...points].sort((a, b) => x(a) - x(b) || y(a) - y(b))) {
    const last = front.at(-1);
    if (last === undefined || y(point) < y(last) || (y(point) === y(last) && x(point) === x(last)))
      front.push(point);
  }
  return front;
}
