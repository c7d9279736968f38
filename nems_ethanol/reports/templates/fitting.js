// Fits tables and charts to the reader's screen.

// On a phone the list of sections would push the opening down.
if (matchMedia("screen and (max-width: 600px)").matches) document.querySelector(".contents")?.removeAttribute("open");

// A browser would break "Plant-gate" or "2024-2030" at the hyphen. A word too long for a phone still may break.
const HYPHENATED = /((?<!\S)(?=\S{3,28}(?!\S))\S*[-\u2013/]\S+)/;
for (const holder of document.querySelectorAll("h1, h2, p, th, td, .tile, nav a")) {
  for (const node of [...holder.childNodes].filter((each) => each.nodeType === Node.TEXT_NODE && HYPHENATED.test(each.data))) {
    const whole = (word) => Object.assign(document.createElement("span"), { className: "whole", textContent: word });
    node.replaceWith(...node.data.split(HYPHENATED).map((piece, at) => (at % 2 ? whole(piece) : piece)));
  }
}

// What is wider than the page says so, and has a shadow at each edge beyond which there is more.
for (const wide of document.querySelectorAll(".wide")) {
  const scroller = wide.querySelector(".scroller");
  const mark = () => {
    const hidden = scroller.scrollWidth - scroller.clientWidth;
    wide.classList.toggle("scrolls", hidden > 1);
    wide.classList.toggle("more-left", scroller.scrollLeft > 1);
    wide.classList.toggle("more-right", hidden - scroller.scrollLeft > 1);
    scroller.tabIndex = hidden > 1 ? 0 : -1;
  };
  scroller.addEventListener("scroll", mark);
  new ResizeObserver(mark).observe(scroller);
  mark();
}

// Plotly cuts off a title that is wider than its chart, so it is broken between words.
function wrapped(text, letters) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < letters) lines[lines.length - 1] += ` ${word}`;
    else lines.push(word);
  }
  return lines;
}

function plot(place, traces, layout) {
  const NARROW = 480, LETTER = 8, LINE = 20, width = place.clientWidth;
  if (width < NARROW && layout.title?.text && layout.margin) {
    const lines = wrapped(layout.title.text, (width - 10) / LETTER), added = LINE * (lines.length - 1);
    Object.assign(layout.title, { text: lines.join("<br>"), xref: "container", x: 0.01, yref: "container", y: 1, yanchor: "top", pad: { t: 28 } });
    // A legend below takes a line for each entry here.
    const entries = layout.legend?.orientation === "h" ? traces.filter((trace) => trace.showlegend !== false).length : 0;
    layout.height += added + LINE * Math.min(Math.max(entries - 2, 0), 10);
    layout.margin.t += added + 12;
    const besideAxis = traces.some((trace) => trace.orientation === "h") ? 180 : 90;
    if (layout.xaxis?.title?.text) layout.xaxis.title.text = wrapped(layout.xaxis.title.text, (width - besideAxis) / LETTER).join("<br>");
  }
  // Plotly's button that uploads a chart is off: nothing on the page leaves the reader's computer.
  Plotly.react(place, traces, layout, { displaylogo: false, showSendToCloud: false, responsive: true });
}
