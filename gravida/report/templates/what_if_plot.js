// The plot of DALYs against budget, with a mark where the reader stands.

const { number, dollars } = globalThis.amounts;
const { data, READINGS, dalysOf } = globalThis.choosing;

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [360, 260, 44, 342, 56, 224];
const LINES = {
  ihme: { label: "On IHME's reading", stroke: "#0072b2" },
  who: { label: "On WHO's reading", stroke: "#d55e00", "stroke-dasharray": "5 3" },
};
const short = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 }).format;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** Round numbers at even steps, from at or under `least` to at or over `most`. */
function ticks(least, most) {
  const rough = (most - least || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((each) => each * power >= rough);
  const first = Math.floor(least / step);
  const count = Math.max(Math.ceil(most / step) - first, 1);
  return Array.from({ length: count + 1 }, (_, i) => (first + i) * step + 0);
}

/** The [cost, DALYs] after each step, as far as `end` dollars. Past the last step it is level. */
function curve(steps, reading, end) {
  const points = [[0, 0]];
  let [cost, dalys] = [0, 0];
  for (const step of steps) {
    const part = cost + step.cost > end ? (end - cost) / step.cost : 1;
    [cost, dalys] = [cost + part * step.cost, dalys + part * dalysOf(step, reading)];
    points.push([cost, dalys]);
    if (part < 1) break;
  }
  return [...points, [end, dalys]];
}

function plot(steps, budget) {
  const sum = (amount) => steps.reduce((soFar, step) => soFar + amount(step), 0);
  const [spent, most] = [sum((step) => step.bought * step.cost), sum((step) => step.cost)];
  const here = budget ?? spent;
  // Far enough to show what more money would buy, but not so far that the mark is lost.
  const across = ticks(0, Math.max(here, here ? Math.min(most, 4 * here) : most));
  const curves = READINGS.map((reading) => curve(steps, reading, across.at(-1)));
  const heights = curves.flat().map(([, dalys]) => dalys);
  const up = ticks(heights.reduce((a, b) => Math.min(a, b)), heights.reduce((a, b) => Math.max(a, b)));
  const x = (cost) => (LEFT + ((RIGHT - LEFT) * cost) / across.at(-1)).toFixed(1);
  const y = (dalys) => (BOTTOM - ((BOTTOM - TOP) * (dalys - up[0])) / (up.at(-1) - up[0])).toFixed(1);
  const averted = READINGS.map((reading) => sum((step) => step.bought * dalysOf(step, reading)));
  const label =
    `DALYs averted against budget. At ${dollars(here)} they are ${number(averted[0])} on IHME's reading, ` +
    `and ${number(averted[1])} on WHO's.`;

  const svg = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label });
  const text = (words, left, top, anchor = "start") => shape("text", { x: left, y: top, "text-anchor": anchor }, words);
  svg.append(text(`DALYs averted a year${data.locations.length > 1 ? ", in all locations" : ""}`, 0, 12));
  svg.append(text("Extra budget, US$ a year", (LEFT + RIGHT) / 2, HEIGHT - 4, "middle"));
  for (const tick of across) svg.append(text(short(tick), x(tick), BOTTOM + 15, "middle"));
  for (const tick of up) {
    svg.append(shape("path", { d: `M${LEFT} ${y(tick)}H${RIGHT}`, stroke: tick ? "#e5e5e5" : "#888" }));
    svg.append(text(short(tick), LEFT - 5, Number(y(tick)) + 4, "end"));
  }
  svg.append(shape("path", { d: `M${x(here)} ${TOP}V${BOTTOM}`, stroke: "#1b1b1b" }));
  svg.append(text("You are here", x(here), TOP - 4, ["start", "middle", "end"][Math.round((2 * here) / across.at(-1))]));
  for (const [i, reading] of READINGS.entries()) {
    const { label, ...style } = LINES[reading];
    const line = { fill: "none", "stroke-width": 2, ...style };
    const points = new Set(curves[i].map(([cost, dalys]) => `${x(cost)},${y(dalys)}`));
    svg.append(shape("polyline", { points: [...points].join(" "), ...line }));
    svg.append(shape("circle", { cx: x(here), cy: y(averted[i]), r: 4.5, fill: style.stroke, stroke: "#fff" }));
    svg.append(shape("path", { d: `M${i * 160} 26h18`, ...line }), text(label, i * 160 + 22, 30));
  }
  return svg;
}

globalThis.plotting = { plot };
