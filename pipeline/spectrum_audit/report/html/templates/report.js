"use strict";
// Register text reaches the page only as text nodes, never as HTML.
const PAGE = 100;
const MOST_PRINTED = 1000;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const findings = data.rows.map((row, order) => ({
  ...Object.fromEntries(data.columns.map((name, index) => [name, row[index]])),
  order,
  searchable: row.join("\n").toLowerCase(),
}));
const FILTERS = ["rule", "severity", "status"];
const collator = new Intl.Collator(data.language, { numeric: true });
const view = { key: "order", direction: 1, limit: PAGE };

const say = (key, values) => data.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const named = (name) => data.names[name] ?? name;

function element(name, className, ...content) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...content.filter((part) => part !== null && part !== false));
  return made;
}

function tableRow(f) {
  const table = data.manyTables ? [f.file, f.sheet] : [];
  const source = data.formulaSources[f.formula] ?? data.ruleSources[f.rule];
  const about = [f.cause && f.cause !== "unexplained" && say("cause", { cause: named(f.cause) }), f.formula && say("formula", { name: f.formula }), say("source", { source }), f.reason && say("waived", f)];
  const chips = [element("span", `chip ${f.severity}`, named(f.severity)), " ", f.status && element("span", `chip ${f.status}`, named(f.status))];
  const kept = data.kept.map((header, index) => f[`kept ${index}`] && say("kept", { label: header, text: f[`kept ${index}`] }));
  const safety = f.suggestion && element("div", "", element("span", f.safe ? "chip safe" : "chip", say(f.safe ? "safe" : "review")));
  return element("tr", "",
    element("td", "", say(f.cell ? "cell" : "row", f), element("small", "", [...table, f.column].filter(Boolean).join(" · "))),
    element("td", "", f.licence_id, ...[f.licensee, ...kept].filter(Boolean).map((text) => element("small", "", text))),
    element("td", "", named(f.rule), named(f.rule) !== f.rule && element("small", "", f.rule), element("div", "", ...chips)),
    element("td", "", element("code", "", f.value)),
    element("td", "", f.message, element("small", "", about.filter(Boolean).join(" · "))),
    element("td", "", element("code", "", f.suggestion), safety));
}

function render(limit = view.limit) {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const chosen = FILTERS.map((name) => [name, byId(name).value]).filter(([, value]) => value);
  const matching = findings
    .filter((f) => chosen.every(([name, value]) => f[name] === value) && words.every((word) => f.searchable.includes(word)))
    .sort((a, b) => view.direction * collator.compare(a[view.key] ?? "", b[view.key] ?? ""));
  const shown = matching.slice(0, limit);
  const counts = (part, whole) => ({ shown: part.toLocaleString("en"), total: whole.toLocaleString("en") });
  const capped = findings.length < data.total ? ` ${say("capped", counts(findings.length, data.total))}` : "";
  byId("rows").replaceChildren(...shown.map(tableRow));
  byId("count").textContent = say(words.length || chosen.length ? "matching" : "showing", counts(shown.length, matching.length)) + capped;
  byId("more").hidden = shown.length === matching.length;
}

function restart() {
  view.limit = PAGE;
  render();
}

for (const name of FILTERS) {
  const values = [...new Set(findings.map((f) => f[name]).filter(Boolean))].sort();
  byId(name).append(...values.map((value) => new Option(named(value), value)));
  byId(name).hidden = !values.length;
  byId(name).addEventListener("change", restart);
}
byId("search").addEventListener("input", restart);
byId("more").addEventListener("click", () => {
  view.limit += 4 * PAGE;
  render();
});
for (const button of document.querySelectorAll("[data-sort]")) {
  button.addEventListener("click", () => {
    view.direction = view.key === button.dataset.sort ? -view.direction : 1;
    view.key = button.dataset.sort;
    document.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    button.parentElement.setAttribute("aria-sort", view.direction > 0 ? "ascending" : "descending");
    restart();
  });
}
for (const link of document.querySelectorAll("[data-rule]")) {
  link.addEventListener("click", () => {
    for (const name of [...FILTERS, "search"]) byId(name).value = name === "rule" ? link.dataset.rule : "";
    restart();
  });
}
addEventListener("beforeprint", () => render(Math.max(view.limit, MOST_PRINTED)));
addEventListener("afterprint", () => render());
render();
