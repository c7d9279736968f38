// Draws each Panel of page.py. A view takes the panel's data, the position chosen in each control, its own
// traces and a copy of its layout, which it may change, and gives the traces to draw.
const INK = "#222222";
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const largest = (values, least) => values.reduce((most, value) => Math.max(most, value), least);
const volume = (value) => value.toLocaleString("en-US", { maximumFractionDigits: Math.abs(value) < 10 ? 1 : 0 });
const dollars = (value) => `${value < 0 ? "-" : ""}$${Math.abs(value).toFixed(2)}`;

// Each trace's y is nested by the controls, in their order.
function series(data, chosen, traces, layout) {
  const span = data.years.at(-1) - data.years[0];
  Object.assign(layout.xaxis, { tickformat: "d", range: [data.years[0] - 0.7, data.years.at(-1) + 0.7] });
  if (span < 8) layout.xaxis.dtick = 1;
  const mode = span < 2 ? "lines+markers" : "lines";
  return traces.map((trace) => ({ mode, ...trace, x: data.years, y: chosen.reduce((y, at) => y[at], trace.y) }));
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

function stepBars(steps, height, style) {
  return {
    type: "bar", x: steps.map((step) => step.start), width: steps.map((step) => step.quantity), offset: 0,
    y: steps.map(height), textposition: "none", hoverinfo: "text", ...style,
  };
}

function fitSteps(steps, layout) {
  const end = total(steps.map((step) => step.quantity)) || 1;
  layout.xaxis.range = [0, end * 1.01];
  const empty = { text: "No supply is offered here", xref: "paper", yref: "paper", x: 0.5, y: 0.3, showarrow: false };
  layout.annotations = steps.length ? [] : [empty];
  return end;
}

function curve(data, chosen, _, layout) {
  const [place, yearAt] = chosen, steps = chosenSteps(data, chosen), end = fitSteps(steps, layout);
  const describe = (step) =>
    `${data.places[step.place]}, ${data.technologies[step.technology]}<br>${dollars(step.price)} a gallon<br>` +
    `${volume(step.production)} of ${volume(step.quantity)} million gallons run`;
  const traces = data.technologies.flatMap((name, technology) => {
    const own = steps.filter((step) => step.technology === technology);
    const running = own.filter((step) => step.production > 0).map((step) => ({ ...step, quantity: step.production }));
    const color = layout.colorway[technology % layout.colorway.length];
    const bars = (each, alpha, suffix) =>
      stepBars(each, (step) => step.price, { name: name + suffix, marker: { color: color + alpha } });
    return [{ ...bars(own, "4d", ", unused"), hovertext: own.map(describe) }, { ...bars(running, "ff", ""), hoverinfo: "skip" }];
  });

  // A shortage's price would flatten the curve, so it is pinned to the top of the chart.
  const price = data.price[place][yearAt], made = data.production[place][yearAt], premium = data.premium[yearAt];
  const dearest = largest(steps.map((step) => step.price), 0.1);
  const offScale = steps.length > 0 && price > 3 * dearest, shown = offScale ? 1.2 * dearest : price;
  const level = (y, name, dash) =>
    ({ x: [0, end], y: [y, y], name, mode: "lines", line: { color: INK, width: 1, dash }, hoverinfo: "skip" });
  if (!offScale) traces.push(level(price, place ? "Plant-gate price" : "Mean plant-gate price", "dash"));
  if (!offScale && premium > 0) traces.push(level(price + premium, "With the cellulosic premium", "dot"));
  traces.push({
    x: [made], y: [shown], name: "Clearing point", mode: "markers", cliponaxis: false, hoverinfo: "skip",
    marker: { color: "white", size: 12, symbol: offScale ? "triangle-up" : "circle", line: { color: INK, width: 2.5 } },
  });
  layout.annotations.push({
    x: made, y: shown, showarrow: false, yshift: 18, xanchor: made > end / 2 ? "right" : "left", bgcolor: "#ffffffdd",
    text: `${volume(made)} million gallons at ${dollars(price)}${offScale ? " (off the scale)" : ""}`,
  });
  layout.barmode = "overlay";
  return traces.filter((trace) => trace.x.length);
}

function stack(data, chosen, terms, layout) {
  const steps = chosenSteps(data, chosen);
  fitSteps(steps, layout);
  const traces = terms.map(({ term, ...style }) =>
    stepBars(steps, (step) => step[term], { ...style, hovertext: steps.map((step) => `${style.name}: ${dollars(step[term])}`) }));
  traces.push({
    x: steps.flatMap((step) => [step.start, step.start + step.quantity]), y: steps.flatMap((step) => [step.price, step.price]),
    name: "Step price", mode: "lines", line: { color: INK, width: 2 }, hoverinfo: "skip",
  });
  return traces;
}

function flows(data, [yearAt], _, layout) {
  const LABELLED = 20, [blue, rose, green] = layout.colorway;
  const { longitude, latitude } = data, links = data.links[yearAt];
  const at = (name) => data[name].map((byYear) => byYear[yearAt]);
  const [made, used, imports, exports] = ["production", "consumption", "imports", "exports"].map(at);
  const few = data.places.length <= LABELLED;
  // The scales are the same in every year, so that years can be compared by eye.
  const widest = largest(data.links.flat().map((link) => link[2]), 1);
  const biggest = largest([...data.production.flat(), ...data.consumption.flat()], 1);
  const size = (value) => (few ? 64 : 24) * Math.sqrt(Math.max(value, 0) / biggest);

  // Each flow bows to its own right, so that flows along one line do not hide each other.
  const along = ([from, to], share) => {
    const east = longitude[to] - longitude[from], north = latitude[to] - latitude[from], bow = 0.4 * share * (1 - share);
    return [longitude[from] + share * east + bow * north, latitude[from] + share * north - bow * east];
  };
  const through = (link, shares) =>
    ({ x: shares.map((share) => along(link, share)[0]), y: shares.map((share) => along(link, share)[1]) });
  const shares = Array.from({ length: 17 }, (_, step) => step / 16);
  const traces = links.flatMap((link, rank) => {
    const width = 1 + (few ? 9 : 4) * link[2] / widest;
    return [
      { ...through(link, shares), mode: "lines", line: { color: blue, width }, opacity: 0.45, hoverinfo: "skip",
        name: "Shipments", showlegend: rank === 0 },
      { ...through(link, [0.64, 0.65]), mode: "markers", showlegend: false, hoverinfo: "text",
        marker: { symbol: "arrow", angleref: "previous", color: blue, size: [0, 10 + 1.4 * width] },
        hovertext: `${data.places[link[0]]} to ${data.places[link[1]]}<br>${volume(link[2])} million gallons` },
    ];
  });
  const trade = (place) =>
    [["imports", imports[place]], ["exports", exports[place]]]
      .filter(([, amount]) => amount > 0).map(([name, amount]) => `<br>${name} ${volume(amount)}`).join("");
  const hovertext = data.places.map((name, place) =>
    `${name}<br>makes ${volume(made[place])}<br>uses ${volume(used[place])}${trade(place)}`);
  const circles = (name, values, marker) =>
    ({ x: longitude, y: latitude, name, mode: "markers", hoverinfo: "text", hovertext, marker: { size: values.map(size), ...marker } });
  traces.push(circles("Production", made, { color: green, opacity: 0.55 }));
  traces.push(circles("Consumption", used, { symbol: "circle-open", color: rose, opacity: 1, line: { width: 2 } }));

  const note = ([x, y], text, style) => ({ x, y, text, showarrow: false, bgcolor: "#ffffffcc", ...style });
  layout.annotations = links.slice(0, LABELLED).map((link) =>
    note(along(link, 0.45), `<b>${volume(link[2])}</b>`, { font: { color: blue, size: 12 } }));
  if (few) {
    layout.annotations.push(...data.places.map((name, place) => {
      const side = latitude[place] > total(latitude) / latitude.length ? 1 : -1;
      return note([longitude[place], latitude[place]], name + trade(place), {
        yanchor: side > 0 ? "bottom" : "top", yshift: side * (2 + size(Math.max(made[place], used[place])) / 2), font: { size: 12 },
      });
    }));
  }
  return traces;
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
    const traces = { series, curve, stack, flows }[view.kind](data, chosen, structuredClone(view.traces), layout);
    Plotly.react(places[position], traces, layout, CONFIG);
  });
  panel.querySelector(".controls").addEventListener("change", draw);
  draw();
}
