// What a test does to a page, and reads from it. It is put before the page's own scripts.
const user = {
  errors: [],

  /** Clicks the check box of one value in a filter. */
  tick(name, value) {
    [...user.filter(name).querySelectorAll("label")].find(label => label.textContent === value).click();
  },

  filter: name => [...document.querySelectorAll("fieldset")].find(each => each.name === name),

  /** Gives an input a text, or a menu the option that has it. */
  enter(input, text) {
    input.value = input.options ? [...input.options].find(each => each.text === text).value : text;
    input.dispatchEvent(new Event("change", { bubbles: true }));
  },

  pick: (id, text) => user.enter(document.getElementById(id), text),

  sort: name => [...document.querySelectorAll("#points th button")].find(each => each.textContent === name).click(),

  text: id => document.getElementById(id).textContent,

  /** Each row as an object, by heading. */
  rows(id) {
    const [head, ...rows] = [...document.getElementById(id).rows].map(row => [...row.cells].map(cell => cell.textContent));
    return rows.map(row => Object.fromEntries(row.map((text, i) => [head[i], text])));
  },

  /** What each dataset shows: its dots' places on the canvas, read against the axes. */
  drawn(id) {
    const chart = Chart.getChart(id), { x, y } = chart.scales;
    return chart.data.datasets.map((dataset, i) => ({
      label: dataset.label,
      dots: chart.getDatasetMeta(i).data.filter(dot => !dot.skip).map(dot => ({
        x: x.getValueForPixel(dot.x), y: y.getValueForPixel(dot.y),
        tick: x.ticks.find(tick => tick.value === Math.round(x.getValueForPixel(dot.x)))?.label,
      })),
    }));
  },

  /** Whether the canvas has paint where its first dot should be. */
  painted(id) {
    const chart = Chart.getChart(id), dot = chart.getDatasetMeta(0).data[0], scale = chart.currentDevicePixelRatio;
    return chart.ctx.getImageData(dot.x * scale, dot.y * scale, 1, 1).data[3] > 150;
  },

  /** Runs a test's function once the page is ready, and leaves only its answer in the document. */
  visit(act) {
    addEventListener("error", event => user.errors.push(event.message));
    addEventListener("load", () => {
      let seen = {};
      try {
        seen = act();
      } catch (error) {
        user.errors.push(error.stack);
      }
      if (document.querySelector("img")) user.errors.push("data has become markup");
      const answer = JSON.stringify({ seen, errors: user.errors });
      document.body.textContent = `ANSWER ${encodeURIComponent(answer)} END`;
    });
  },
};
