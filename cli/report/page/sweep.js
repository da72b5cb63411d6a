// The report of a sweep: its filters, menus and table, and what each of them redraws.

const PAGE_ROWS = 100;

class SweepPage {
  /** @param {Sweep} sweep with at least one finished point */
  constructor(sweep) {
    this.sweep = sweep;
    this.columns = makeColumns(sweep);
    this.parameters = this.columns.filter(each => each.kind === "parameter");
    /** @type {Map<Column, (point: number) => boolean>} */
    this.filters = new Map();
    this.order = { column: null, sense: 1 };
    this.page = 0;
    this.plots = ["scatter", "pareto"].map(id =>
      new Plot(id, point => this.describe(point), point => this.choose(point)));
    this.fillMenus();
    this.resetFilters();
    this.listen();
  }

  /** @param {string} name */
  named(name) {
    return this.columns.find(each => each.name === name);
  }

  /** @param {string} id of a menu @returns {Column | undefined} */
  selected(id) {
    return this.columns[byId(id).value];
  }

  fillMenus() {
    const fill = (id, columns, preset, none) => byId(id).append(
      ...(none ? [element("option", { value: "" }, none)] : []),
      ...columns.map(each =>
        element("option", { value: this.columns.indexOf(each), selected: each === preset }, each.name)));
    const metrics = this.columns.filter(each => each.kind !== "parameter"), all = [...this.parameters, ...metrics];
    const varied = this.parameters.filter(each => each.levels.length > 1);
    const workload = this.named("workload"), cycles = this.named("cycles");
    const first = varied.find(each => each.numeric) ?? varied.find(each => each !== workload) ?? all[0];
    const colours = varied.filter(each => each.levels.length <= PALETTE.length);
    const cost = metrics.find(each => each.kind === "derived" && each.levels.length > 1 && each.numeric);
    fill("metric", metrics, cycles);
    fill("parameter", all, first);
    fill("colour", colours, colours.includes(workload) ? workload : colours.find(each => each !== first), "nothing");
    fill("x", all, cost ?? first);
    fill("y", all, cycles);
    fill("limit", metrics.filter(each => each.kind === "counter" || each.values.some(Number.isFinite)), null,
         "Limit a metric…");
  }

  listen() {
    for (const id of ["metric", "parameter", "colour", "x", "y", "x-sense", "y-sense"])
      byId(id).onchange = () => this.update();
    byId("limit").onchange = () => {
      const column = this.selected("limit");
      if (column && !this.filters.has(column)) this.addFilter(column, false);
      byId("limit").value = "";
    };
    byId("clear").onclick = () => this.resetFilters();
    byId("front-only").onchange = () => this.showTable(0);
    byId("previous").onclick = () => this.showTable(this.page - 1);
    byId("next").onclick = () => this.showTable(this.page + 1);
    byId("copy").onclick = () => {
      getSelection().selectAllChildren(byId("command"));
      document.execCommand("copy"); // a file has no navigator.clipboard in some browsers
    };
  }

  resetFilters() {
    this.filters.clear();
    byId("filters").replaceChildren();
    for (const column of [...this.parameters, this.named("exit_code")])
      if (column?.levels.length > 1) this.addFilter(column, column.levels.length <= FEW_LEVELS || !column.numeric);
    this.update();
  }

  /** @param {Column} column @param {boolean} listed whether each value gets a box, or there is a range */
  addFilter(column, listed) {
    const inputs = listed ? column.levels.map(() => element("input", { type: "checkbox", checked: true }))
                          : ["from", "to"].map(placeholder => element("input", { type: "text", placeholder }));
    const readBoxes = () => {
      const kept = inputs.map(input => input.checked), { ranks } = column;
      return point => kept[ranks[point]];
    };
    const readRange = () => {
      const [least, most] = inputs.map(input => quantity(input.value.replaceAll(",", ""))), { numbers } = column;
      [least, most].forEach((bound, i) => { inputs[i].ariaInvalid = inputs[i].value !== "" && Number.isNaN(bound); });
      return point => (Number.isNaN(least) || numbers[point] >= least) && (Number.isNaN(most) || numbers[point] <= most);
    };
    const onchange = () => {
      this.filters.set(column, listed ? readBoxes() : readRange());
      this.update();
    };
    const box = element("fieldset", { name: column.name, onchange }, element("legend", {}, column.name));
    inputs.forEach((input, i) => {
      const text = listed && column.text(column.levels[i]);
      box.append(listed ? element("label", { title: text }, input, text) : input);
    });
    byId("filters").append(box);
    this.filters.set(column, () => true);
  }

  /** Workloads do not compete, and a guest that failed early has not won. */
  findFronts() {
    const cost = id => {
      const { numbers } = this.selected(id), sense = byId(`${id}-sense`).value;
      return point => sense * numbers[point];
    };
    const x = cost("x"), y = cost("y"), workload = this.named("workload");
    const groups = groupBy(this.shown.filter(point => !Number.isNaN(x(point) + y(point))),
                           point => workload?.ranks[point] ?? 0);
    const codes = this.named("exit_code")?.values;
    let failed = 0;
    const fronts = [...groups].map(([rank, points]) => {
      const passed = points.filter(point => !codes?.[point]), rivals = passed.length ? passed : points;
      failed += points.length - rivals.length;
      return { name: workload ? workload.text(workload.levels[rank]) : "the front", points: paretoFront(rivals, x, y) };
    });
    byId("front-note").textContent = failed ? `Points whose exit code is not 0 do not compete: ${format(failed)}.` : "";
    return fronts;
  }

  update() {
    const tests = [...this.filters.values()], all = this.sweep.commands.map((_, point) => point);
    this.shown = all.filter(point => tests.every(test => test(point)));
    byId("count").textContent = `${format(this.shown.length)} of ${format(all.length)} points`;
    const fronts = this.findFronts();
    this.front = new Set(fronts.flatMap(front => front.points));
    if (!this.shown.includes(this.chosen)) this.chosen = fronts[0]?.points.at(-1) ?? this.shown[0];
    for (const plot of this.plots) plot.chosen = this.chosen;
    drawScatter(this.plots[0], this.shown, this.selected("metric"), this.selected("parameter"), this.selected("colour"));
    drawPareto(this.plots[1], this.shown, fronts, this.selected("x"), this.selected("y"));
    this.showChoice();
    this.showTable(0);
  }

  /** @param {number} point @returns {string[]} */
  describe(point) {
    return [...new Set([...this.parameters, ...["metric", "x", "y"].map(id => this.selected(id))])]
      .map(column => `${column.name} = ${column.text(column.values[point])}`);
  }

  /** @param {number} point */
  choose(point) {
    this.chosen = point;
    for (const plot of this.plots) plot.mark(point);
    this.showChoice();
    this.showTable(this.page);
  }

  showChoice() {
    const { commands, consoles, directory } = this.sweep, point = this.chosen;
    byId("choice").textContent = point === undefined ? "No point passes the filters."
      : `${this.describe(point).join(" · ")}. Run it in ${directory}:`;
    byId("command").textContent = commands[point] ?? "";
    byId("console").textContent = consoles[point] || "(nothing)";
  }

  /** @param {number} page from 0 */
  showTable(page) {
    const points = this.shown.filter(point => !byId("front-only").checked || this.front.has(point));
    const { column: sorted, sense } = this.order;
    if (sorted) {
      const { ranks, values } = sorted;
      points.sort((a, b) => (values[a] === null) - (values[b] === null) || sense * (ranks[a] - ranks[b]));
    }
    const first = page * PAGE_ROWS, rows = points.slice(first, first + PAGE_ROWS), table = byId("points");
    const columns = [...new Set([...this.columns.filter(each => each.kind !== "counter"),
                                 ...["metric", "x", "y"].map(id => this.selected(id))])];
    const heading = column => element("button", {
      onclick: () => {
        this.order = { column, sense: column === sorted ? -sense : 1 };
        this.showTable(0);
      },
    }, column.name);
    const cell = (column, value) => (column.kind === "parameter" ? column.text(value) : value);
    fillTable(table, ["", ...columns.map(heading)], rows.map(point =>
      [this.front.has(point) ? "★" : "", ...columns.map(column => cell(column, column.values[point]))]));
    if (columns.includes(sorted))
      table.rows[0].cells[1 + columns.indexOf(sorted)].ariaSort = sense > 0 ? "ascending" : "descending";
    rows.forEach((point, i) => Object.assign(table.tBodies[0].rows[i], {
      className: point === this.chosen ? "chosen" : "", onclick: () => this.choose(point),
    }));
    this.page = page;
    byId("page").textContent = `${format(first + Math.min(1, rows.length))}–${format(first + rows.length)}`
                               + ` of ${format(points.length)}`;
    byId("previous").disabled = page === 0;
    byId("next").disabled = first + rows.length >= points.length;
  }
}

/** @param {Sweep} sweep */
function showSweep(sweep) {
  const { commands, failures } = sweep;
  setTitle(`A sweep of ${sweep.platform}`, `${format(commands.length)} finished point${commands.length === 1 ? "" : "s"}`
           + (failures.length ? ` · ${format(failures.length)} did not finish` : ""));
  byId("unfinished").hidden = failures.length === 0;
  fillTable(byId("failures"), ["parameters", "status", "cause", "command"],
            failures.slice(0, 1000).map(each => [each.parameters, each.status, each.cause, each.command]));
  if (commands.length > 0) new SweepPage(sweep);
  else for (const section of document.querySelectorAll("section:not(#unfinished)")) section.hidden = true;
}

showSweep(JSON.parse(byId("data").textContent));
