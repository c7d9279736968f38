// Draws each Panel of page.py. A view takes the panel's data, the position chosen in each control, its own
// traces and a copy of its layout, which it may change, and gives the traces to draw. panel_figures.py does
// the same for a notebook.
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const largest = (values, least) => values.reduce((most, value) => Math.max(most, value), least);
const volume = (value) => value.toLocaleString("en-US", { maximumFractionDigits: Math.abs(value) < 10 ? 1 : 0 });
const dollars = (value) => `${value <= -0.005 ? "-" : ""}$${Math.abs(value).toFixed(2)}`;

// Each trace's y is nested by the controls, in their order.
function series(data, chosen, traces, layout) {
  const span = data.years.at(-1) - data.years[0];
  Object.assign(layout.xaxis, { tickformat: "d", range: [data.years[0] - 0.7, data.years.at(-1) + 0.7] });
  if (span < 8) layout.xaxis.dtick = 1;
  const mode = span < 2 ? "lines+markers" : "lines";
  return traces.map((trace) => ({ mode, ...trace, x: data.years, y: chosen.reduce((y, at) => y[at], trace.y) }));
}

// Each trace's x and y are in its points, which are nested by the controls.
function chosenPoints(_, chosen, traces) {
  return traces.map(({ points, ...style }) => ({ ...style, ...chosen.reduce((nested, at) => nested[at], points) }));
}

// A sweep's figure against the varied input, with a line for each value of a second input.
function response(data, [figure, yearAt], _, layout) {
  layout.yaxis.title.text = data.units[figure];
  layout.showlegend = data.lines.length > 1;
  layout.legend.title = { text: data.legend };
  if (layout.showlegend) layout.margin.b = 110;
  const dotted = { color: "#222222", width: 1, dash: "dot" }, isTarget = data.target?.figure === figure;
  const colour = (at) => layout.colorway[at % layout.colorway.length];
  layout.shapes = data.answers.map(({ line, x }) =>
    ({ type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: { ...dotted, color: colour(line) } }));
  layout.annotations = data.answers.map(({ line, x, text }) => ({
    x, text, yref: "paper", y: 1, yanchor: "top", showarrow: false, font: { color: colour(line) },
    textangle: data.lines.length > 1 ? -90 : 0, xanchor: x > (data.x[0] + data.x.at(-1)) / 2 ? "right" : "left",
  }));
  if (isTarget) {
    const y = data.target.level;
    layout.shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line: dotted, label: { text: "Target", textposition: "start" } });
  }
  // The search's last two runs join the grid's, or the line would cross the target in another place.
  return data.lines.map((name, at) => {
    const found = isTarget ? data.answers.find(({ line }) => line === at)?.runs.filter((run) => run.year === yearAt) ?? [] : [];
    const onGrid = data.x.map((x, point) => ({ x, y: data.y[figure][yearAt][at][point] }));
    const points = [...onGrid.filter(({ x }) => !found.some((run) => run.x === x)), ...found].sort((one, other) => one.x - other.x);
    return {
      name, x: points.map(({ x }) => x), y: points.map(({ y }) => y), mode: "lines+markers", line: { dash: data.dashes[at % data.dashes.length] },
      marker: { size: points.map(({ meets }) => (meets ? 14 : 7)), symbol: points.map(({ meets }) => (meets ? "diamond" : "circle")), opacity: 1 },
    };
  });
}

// The steps of one division, or of all of them at position 0, in the order in which they are called on.
function chosenSteps(data, [place, yearAt]) {
  const columns = data.steps[yearAt], steps = [];
  let start = 0;
  columns.place.forEach((at, row) => {
    if (place && at !== place) return;
    const step = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[row]]));
    steps.push({ ...step, start });
    start += step.quantity;
  });
  return steps;
}

function stepBars(steps, width, height, style) {
  const column = (name) => steps.map((step) => step[name]);
  return { ...style, x: column("start"), width: column(width), y: column(height) };
}

function fitSteps(data, steps, layout) {
  const end = total(steps.map((step) => step.quantity)) || 1;
  layout.xaxis.range = [0, end * 1.01];
  layout.annotations = steps.length ? [] : [data.no_supply];
  return end;
}

// The price axis is fitted to this share of the volume, and reaches this many times as high.
const BULK = 0.9, HEADROOM = 1.4;

function bulkHeight(steps) {
  let left = BULK * total(steps.map((step) => step.quantity));
  const last = [...steps].sort((one, other) => one.high - other.high).find((step) => (left -= step.quantity) <= 0);
  return Math.max(last?.high ?? 0, 0.1);
}

// The steps reach from low to high. Those that pass the top are cut off, and the chart says so.
function fitHeight(data, layout, steps, top, notes = []) {
  const above = steps.filter((step) => step.high > top);
  layout.yaxis.range = [-1.05 * largest(steps.filter((step) => step.high <= top).map((step) => -step.low), 0), top];
  if (above.length) {
    const gallons = volume(total(above.map((step) => step.quantity))), dearest = dollars(largest(above.map((step) => step.high), top));
    notes = [`Above the scale: ${gallons} million gallons, up to ${dearest}`, ...notes];
  }
  if (notes.length) layout.annotations.push({ ...data.marks.above, text: notes.join("<br>") });
}

function curve(data, chosen, styles, layout) {
  const [place, yearAt] = chosen, steps = chosenSteps(data, chosen), end = fitSteps(data, steps, layout);
  const mostNames = Math.min(90, innerWidth / 15); // A phone has room for fewer.
  const traces = styles.flatMap(({ unused, running }, technology) => {
    const own = steps.filter((step) => step.technology === technology);
    const made = own.filter((step) => step.production > 0);
    const hovertext = own.map((step) =>
      `${data.names ? `${data.names[step.name]} (estimate)<br>` : ""}${data.places[step.place]}, ${running.name}<br>${dollars(step.price)} a gallon<br>` +
      `${volume(step.production)} of ${volume(step.quantity)} million gallons run`);
    return [
      { ...stepBars(own, "quantity", "price", unused), hovertext },
      { ...stepBars(made, "production", "price", running), ...(data.names && { text: made.map((step) => (step.quantity > end / mostNames ? data.names[step.name] : "")) }) },
    ];
  });

  // A shortage's price would flatten the curve, so it is pinned to the top of the chart.
  const price = data.price[place][yearAt], made = data.production[place][yearAt], premium = data.premium[yearAt];
  const reaching = steps.map((step) => ({ ...step, high: step.price })), bulk = bulkHeight(reaching), { marks } = data;
  const offScale = steps.length > 0 && price > largest(steps.map((step) => step.price), 3 * bulk);
  const shown = offScale ? 1.1 * bulk : price, top = HEADROOM * Math.max(bulk, shown), notes = [];
  const level = (y, style) => ({ ...style, x: [0, end], y: [y, y] });
  if (!offScale) traces.push(level(price, place ? marks.price : marks.mean_price));
  if (!offScale && premium > 0) {
    if (price + premium > top) notes.push(`${marks.premium.name}, the price is ${dollars(price + premium)}`);
    else traces.push(level(price + premium, marks.premium));
  }
  fitHeight(data, layout, reaching.map((step) => ({ ...step, low: Math.min(step.price, shown) })), top, notes);
  traces.push({ ...(offScale ? marks.off_scale : marks.point), x: [made], y: [shown] });
  layout.annotations.push({
    ...marks.note, x: made, y: shown, xanchor: made > end / 2 ? "right" : "left",
    text: `${volume(made)} million gallons at ${dollars(price)}${offScale ? " (off the scale)" : ""}`,
  });
  return traces.filter((trace) => trace.x.length);
}

function stack(data, chosen, terms, layout) {
  const steps = chosenSteps(data, chosen);
  fitSteps(data, steps, layout);
  const traces = terms.map(({ term, style }) =>
    ({ ...stepBars(steps, "quantity", term, style), hovertext: steps.map((step) => `${style.name}: ${dollars(step[term])}`) }));
  const side = (step, pick) => total(terms.map(({ term }) => pick(step[term], 0)));
  const reaching = steps.map((step) => ({ ...step, low: side(step, Math.min), high: side(step, Math.max) }));
  fitHeight(data, layout, reaching, HEADROOM * bulkHeight(reaching));
  const x = steps.flatMap((step) => [step.start, step.start + step.quantity]);
  return [...traces, { ...data.marks.step_price, x, y: steps.flatMap((step) => [step.price, step.price]) }];
}

// One of several frames that are ready to draw, over the view's own traces.
function chosenFrame(data, [at], backdrop, layout) {
  const { traces, annotations } = structuredClone(data.frames[at]);
  layout.annotations = annotations;
  return [...backdrop, ...traces];
}

// The states shaded by one figure in one frame, such as a year, and then the plants.
function shaded(data, [figureAt, frame]) {
  const { styles, states, plants } = data, figure = data.figures[figureAt], { cmin, cmax } = figure.marker;
  const inFrame = (values, { names }) => [...values.slice(frame * names.length, (frame + 1) * names.length)];
  const text = (value, digits) => (Number(value.toFixed(digits)) + 0).toLocaleString("en-US", {
    minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: data.signed ? "exceptZero" : "auto" });
  const values = inFrame(figure.values, states), count = figure.colours.length;
  const colour = (value) => figure.colours[Math.max(Math.min(Math.floor(count * (value - cmin) / (cmax - cmin)), count - 1), 0)] ?? styles.no_figure;
  const ofPlants = plants.figures.map((each) => inFrame(each.values, plants).map((value) => `<br>${each.title}: ${text(value, each.decimals)}`));
  return [
    ...data.shapes.map(({ place, x, y }) => ({ ...styles.land, x, y, fillcolor: colour(values[place]) })),
    { ...styles.states, x: states.x, y: states.y, marker: { ...figure.marker, color: values.map((value) => value || 0) },
      hovertext: states.names.map((name, at) => `${name}<br>${isNaN(values[at]) ? "no figure" : `${text(values[at], figure.decimals)} ${figure.unit}`}`) },
    { ...styles.plants, ...plants.trace, hovertext: plants.names.map((name, at) => `${name} (estimate)${ofPlants.map((lines) => lines[at]).join("")}`) },
  ];
}

// A Packed column of page.py.
const unpacked = (_, value) =>
  value?.float32 === undefined ? value : new Float32Array(Uint8Array.from(atob(value.float32), (byte) => byte.charCodeAt(0)).buffer);

for (const panel of document.querySelectorAll(".panel")) {
  const { views, data } = JSON.parse(panel.querySelector("script").textContent, unpacked);
  const controls = [...panel.querySelectorAll("select")], places = panel.querySelectorAll(".view");
  const draw = () => views.forEach((view, position) => {
    const layout = structuredClone(view.layout), chosen = controls.map((control) => control.selectedIndex);
    // The choice is part of the title, so that a saved or printed chart says what it shows.
    const choice = controls.map((control) => control.selectedOptions[0].innerHTML).join(", ");
    layout.title.subtitle = { text: choice, font: { size: 12, color: "#555555" } };
    const traces = { series, response, curve, stack, shaded, frames: chosenFrame, points: chosenPoints }[view.kind](data, chosen, structuredClone(view.traces), layout);
    plot(places[position], traces, layout);
  });
  panel.querySelector(".controls").addEventListener("change", draw);
  draw();
}
