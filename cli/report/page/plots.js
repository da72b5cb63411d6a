// A sweep's two charts. Each datum is {x, y, point}.

const FEW_LEVELS = 16; // so many values get a tick or a check box each
const CROWD = 3000;    // past so many points, dots are small and only a click redraws them

class Plot {
  /**
   * @param {string} id of its canvas
   * @param {(point: number) => string[]} describe
   * @param {(point: number) => void} choose
   */
  constructor(id, describe, choose) {
    Object.assign(this, { canvas: byId(id), describe, choose });
  }

  /** @param {object[]} datasets @param {object} scales */
  draw(datasets, scales) {
    const crowded = sum(datasets.map(each => each.data.length)) > CROWD;
    const pointAt = ({ datasetIndex, index }) => datasets[datasetIndex].data[index].point;
    this.chart?.destroy();
    this.chart = new Chart(this.canvas, {
      type: "scatter",
      data: { datasets },
      plugins: [{ id: "ring", afterDatasetsDraw: chart => this.ring(chart) }],
      options: {
        scales,
        parsing: false,
        clip: false,
        layout: { padding: { top: 8, right: 8 } },
        events: crowded ? ["click"] : ["click", "mousemove", "mouseout"],
        elements: { point: { radius: crowded ? 1.5 : 3.5, hitRadius: 4, borderWidth: 0 }, line: { borderWidth: 1.5 } },
        onClick: (_, hits) => hits.length && this.choose(pointAt(hits[0])),
        plugins: {
          legend: { display: datasets.length > 1 },
          tooltip: { displayColors: false, filter: (_, i) => i === 0,
                     callbacks: { label: item => this.describe(item.raw.point) } },
        },
      },
    });
  }

  /** @param {number | undefined} point */
  mark(point) {
    this.chosen = point;
    this.chart?.draw();
  }

  /** @param {Chart} chart */
  ring({ ctx, data, scales }) {
    const datum = data.datasets.flatMap(each => each.data).find(each => each.point === this.chosen);
    if (!datum) return;
    Object.assign(ctx, { strokeStyle: "#0f172a", lineWidth: 2 });
    ctx.beginPath();
    ctx.arc(scales.x.getPixelForValue(datum.x), scales.y.getPixelForValue(datum.y), 8, 0, 2 * Math.PI);
    ctx.stroke();
  }
}

/** A column as an axis. `spaced` sets its values at equal steps. @param {Column} column @param {boolean} spaced */
function columnAxis(column, spaced) {
  const { levels } = column;
  if (column.numeric && !spaced) return { at: column.numbers, scale: axis(column.name) };
  const shorten = text => (text.length > 24 ? `…${text.slice(-23)}` : text);
  return {
    at: column.ranks,
    scale: axis(column.name, {
      min: -0.5,
      max: levels.length - 0.5,
      afterBuildTicks: scale => { scale.ticks = levels.map((_, value) => ({ value })); },
      ticks: { callback: rank => shorten(column.text(levels[rank])) },
    }),
  };
}

/** @type {(points: number[], x: number[], y: number[]) => {x: number, y: number, point: number}[]} */
const dataOf = (points, x, y) => points.map(point => ({ x: x[point], y: y[point], point }))
  .filter(datum => !Number.isNaN(datum.x + datum.y)).sort((a, b) => a.x - b.x);

/**
 * Points of one colour are joined if each is alone at its value of the parameter. If they are not,
 * the colours stand side by side.
 * @type {(plot: Plot, points: number[], metric: Column, parameter: Column, colour?: Column) => void}
 */
function drawScatter(plot, points, metric, parameter, colour) {
  const x = columnAxis(parameter, parameter.levels.length <= FEW_LEVELS), y = columnAxis(metric, false);
  const datasets = [...groupBy(points, point => colour?.ranks[point] ?? 0)].map(([rank, group]) => {
    const data = dataOf(group, x.at, y.at);
    return {
      label: colour ? `${colour.name} = ${colour.text(colour.levels[rank])}` : metric.name,
      data,
      showLine: parameter.numeric && new Set(data.map(datum => datum.x)).size === data.length,
      borderColor: PALETTE[rank],
      backgroundColor: `${PALETTE[rank]}cc`,
    };
  });
  if (x.at === parameter.ranks && !datasets.every(each => each.showLine))
    datasets.forEach(({ data }, i) => data.forEach(datum => { datum.x += 0.6 * ((i + 0.5) / datasets.length - 0.5); }));
  plot.draw(datasets, { x: x.scale, y: y.scale });
}

/** @type {(plot: Plot, points: number[], fronts: {name: string, points: number[]}[], across: Column, up: Column) => void} */
function drawPareto(plot, points, fronts, across, up) {
  const x = columnAxis(across, false), y = columnAxis(up, false);
  const best = new Set(fronts.flatMap(front => front.points));
  const datasets = fronts.map((front, i) => ({
    label: front.name, data: dataOf(front.points, x.at, y.at), showLine: true, pointRadius: 4,
    borderColor: PALETTE[i % PALETTE.length], backgroundColor: PALETTE[i % PALETTE.length],
  }));
  datasets.push({ label: "the rest", data: dataOf(points.filter(point => !best.has(point)), x.at, y.at),
                  backgroundColor: GREY });
  plot.draw(datasets, { x: x.scale, y: y.scale });
}
