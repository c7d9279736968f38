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
  if (data.target?.figure === figure) {
    const y = data.target.level, line = { color: "#222222", width: 1, dash: "dot" };
    layout.shapes = [{ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y, line, label: { text: "Target", textposition: "start" } }];
  }
  return data.lines.map((name, at) =>
    ({ name, x: data.x, y: data.y[figure][yearAt][at], mode: "lines+markers", line: { dash: data.dashes[at % data.dashes.length] } }));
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

function curve(data, chosen, styles, layout) {
  const [place, yearAt] = chosen, steps = chosenSteps(data, chosen), end = fitSteps(data, steps, layout);
  const traces = styles.flatMap(({ unused, running }, technology) => {
    const own = steps.filter((step) => step.technology === technology);
    const made = own.filter((step) => step.production > 0);
    const hovertext = own.map((step) =>
      `${data.names ? `${data.names[step.name]} (estimate)<br>` : ""}${data.places[step.place]}, ${running.name}<br>${dollars(step.price)} a gallon<br>` +
      `${volume(step.production)} of ${volume(step.quantity)} million gallons run`);
    return [
      { ...stepBars(own, "quantity", "price", unused), hovertext },
      { ...stepBars(made, "production", "price", running), ...(data.names && { text: made.map((step) => (step.quantity > end / 90 ? data.names[step.name] : "")) }) },
    ];
  });

  // A shortage's price would flatten the curve, so it is pinned to the top of the chart.
  const price = data.price[place][yearAt], made = data.production[place][yearAt], premium = data.premium[yearAt];
  const dearest = largest(steps.map((step) => step.price), 0.1), { marks } = data;
  const offScale = steps.length > 0 && price > 3 * dearest, shown = offScale ? 1.2 * dearest : price;
  const level = (y, style) => ({ ...style, x: [0, end], y: [y, y] });
  if (!offScale) traces.push(level(price, place ? marks.price : marks.mean_price));
  if (!offScale && premium > 0) traces.push(level(price + premium, marks.premium));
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
