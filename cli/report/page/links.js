// The heat map of a network's links, from counters whose names say where each link is.

/** @typedef {{from: string, to: string, value: number, x?: number, y?: number, way?: string}} Link */

const WAYS = { east: [1, 0], west: [-1, 0], south: [0, 1], north: [0, -1] };
const HEAT = [[255, 237, 160], [253, 141, 60], [177, 0, 38]];
const IDLE = "#e9edf3";

/** @param {number} share from 0 to 1 */
function heat(share) {
  if (!(share > 0)) return IDLE;
  const step = Math.min(Math.floor(2 * share), 1), part = 2 * share - step;
  return `rgb(${HEAT[step].map((from, i) => Math.round(from + part * (HEAT[step + 1][i] - from)))})`;
}

/** @type {(tag: string, attributes: object, ...children: (Node | string)[]) => SVGElement} */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {Statistics["components"]} components @returns {Map<string, Link[]>} by network and counter */
function findLinks(components) {
  const maps = new Map();
  for (const [network, counters] of Object.entries(components)) {
    for (const [key, value] of Object.entries(counters)) {
      const grid = /^link_(\d{1,3})_(\d{1,3})_(east|west|south|north)_(.+)$/.exec(key);
      const named = /^link_(.+?)_to_(.+?\d)_(\D+)$/.exec(key) ?? /^link_(.+?)_to_([^_]+)_(.+)$/.exec(key);
      if (!grid && !named) continue;
      const name = `${network}: ${(grid ?? named).at(-1).replaceAll("_", " ")}`;
      if (!maps.has(name)) maps.set(name, []);
      maps.get(name).push(grid ? { from: `(${grid[1]}, ${grid[2]})`, to: grid[3], value,
                                   x: Number(grid[1]), y: Number(grid[2]), way: grid[3] }
                               : { from: named[1], to: named[2], value });
    }
  }
  return maps;
}

/** @param {Link} link */
const describeLink = link => `${link.from} → ${link.to}: ${format(link.value)}`;

/** @type {(width: number, height: number) => SVGElement} */
const sheet = (width, height) =>
  shape("svg", { viewBox: `0 0 ${width} ${height}`, height: 1.5 * height, "font-size": 9, fill: "#5b6779" });

/** Each link is an arrow on the right-hand side of its way. @type {(links: Link[], most: number) => SVGElement} */
function drawGrid(links, most) {
  const STEP = 60, centre = place => 20 + STEP * place;
  const count = i => 1 + links.reduce((last, { x, y, way }) => Math.max(last, [x, y][i] + Math.max(0, WAYS[way][i])), 0);
  const columns = count(0), rows = count(1), svg = sheet(centre(columns - 1) + 20, centre(rows - 1) + 20);
  for (const link of links) {
    const [dx, dy] = WAYS[link.way];
    svg.append(shape("path", {
      d: "M13 1H41L47 7L41 13H13Z", fill: heat(link.value / most),
      transform: `matrix(${dx} ${dy} ${-dy} ${dx} ${centre(link.x)} ${centre(link.y)})`,
    }, shape("title", {}, describeLink(link))));
  }
  for (let node = 0; node < columns * rows; node++) {
    const x = centre(node % columns), y = centre(Math.floor(node / columns));
    svg.append(shape("rect", { x: x - 12, y: y - 12, width: 24, height: 24, rx: 4, fill: "#fff", stroke: GREY }),
               shape("text", { x, y: y + 3, "text-anchor": "middle" }, String(node)));
  }
  return svg;
}

/** A row for each source, and a column for each destination. @type {(links: Link[], most: number) => SVGElement} */
function drawMatrix(links, most) {
  const places = end => new Map([...new Set(links.map(link => link[end]))].map((name, i) => [name, i]));
  const room = names => 8 + 5.5 * [...names.keys()].reduce((length, name) => Math.max(length, name.length), 0);
  const rows = places("from"), columns = places("to"), left = room(rows), top = 0.75 * room(columns);
  const WIDTH = 30, HEIGHT = 14, svg = sheet(left + WIDTH * columns.size + top, top + HEIGHT * rows.size);
  for (const [name, row] of rows)
    svg.append(shape("text", { x: left - 4, y: top + HEIGHT * row + 10, "text-anchor": "end" }, name));
  for (const [name, column] of columns)
    svg.append(shape("text", { transform: `translate(${left + WIDTH * (column + 0.4)} ${top - 3}) rotate(-45)` }, name));
  for (const link of links) {
    svg.append(shape("rect", {
      x: left + WIDTH * columns.get(link.to), y: top + HEIGHT * rows.get(link.from),
      width: WIDTH - 2, height: HEIGHT - 2, rx: 2, fill: heat(link.value / most),
    }, shape("title", {}, describeLink(link))));
  }
  return svg;
}

/** @param {Statistics["components"]} components */
function showLinks(components) {
  const maps = findLinks(components);
  if (maps.size === 0) return leaveEmpty("links", "This platform has no network that counts by link.");
  const menu = element("select", { id: "link-counter", ariaLabel: "Counter" },
                       ...[...maps.keys()].map(name => element("option", { value: name }, name)));
  const scale = element("span", { className: "scale" }), top = element("span");
  scale.style.background = `linear-gradient(90deg, ${[0.001, 0.5, 1].map(heat)})`;
  menu.style.maxWidth = "none";
  byId("link-controls").append(menu, "0", scale, top);
  menu.onchange = () => {
    const links = maps.get(menu.value), hottest = links.reduce((a, b) => (b.value > a.value ? b : a));
    top.textContent = format(hottest.value);
    byId("links").replaceChildren(
      (links.every(link => link.way) ? drawGrid : drawMatrix)(links, hottest.value),
      element("p", {}, `${hottest.value ? `The hottest is ${describeLink(hottest)}. ` : ""}Point at a link for its count.`));
  };
  menu.onchange();
}
