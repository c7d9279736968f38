// What the page works out in the browser. app.py says what each function is given.
let opened = false;
window.dash_clientside = {
  ...window.dash_clientside,
  whatIf: {
    // The controls as a query, without those at their usual values. It becomes the address.
    wanted(...given) {
      const usual = given.pop(), query = new URLSearchParams();
      Object.keys(usual).forEach((name, at) => given[at] === usual[name] || query.set(name, given[at] ?? ""));
      const search = query.size ? `?${query}` : "";
      // What was wrong with the first address is no news once a control has moved.
      if (opened) dash_clientside.set_props("address-problems", { children: [] });
      opened = true;
      history.replaceState(null, "", `/${search}`);
      return search;
    },
    // One question at a time, and then only the newest, so no late answer can replace a newer one.
    asked: (wanted, busy, asked) => (busy || wanted === asked ? dash_clientside.no_update : wanted),
    staleness: (wanted, shown) => (wanted === shown ? "fresh" : "stale"),
  },
};

// Dash's slider takes no name for a screen reader, so each is given its legend's.
document.addEventListener("focusin", ({ target }) => {
  const legend = target.closest("fieldset")?.querySelector("legend");
  if (legend) target.setAttribute("aria-label", legend.innerText);
});

// A box keeps a number that its lever cannot take until it loses the focus, and says nothing.
document.addEventListener("keydown", ({ key, target }) => key === "Enter" && target.reportValidity?.());

// Dash would wait for ever for a server that has stopped.
setInterval(() => {
  if (!document.querySelector("#status")?.textContent) return;
  const children = "The server has stopped. Start it again, and reload this page.";
  fetch("/assets/page.css", { method: "HEAD" }).catch(() => dash_clientside.set_props("status", { children }));
}, 2000);
