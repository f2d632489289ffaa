"use strict";
// Register text reaches the page only as text nodes, never as HTML.
const PAGE = 100;
const MOST_PRINTED = 1000;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const findings = data.rows.map((row, order) => ({
  ...Object.fromEntries(data.columns.map((name, index) => [name, row[index]])),
  order,
  searchable: row.filter((_, index) => data.columns[index] !== "mark").join("\n").toLowerCase(),
}));
const FILTERS = ["rule", "severity", "status"];
const ALIKE = ["rule", "severity", "status", "column", "value", "suggestion", "cause", "formula"];
const marks = [...document.querySelectorAll("path[data-mark]"), ...document.querySelectorAll("circle[data-mark]")];
const collator = new Intl.Collator(data.language, { numeric: true });
const view = { key: "order", direction: 1, limit: PAGE, only: null, opened: new Set() };

const say = (key, values) => data.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const named = (name) => data.names[name] ?? name;

function element(name, className, ...content) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...content.filter((part) => part !== null && part !== false));
  return made;
}

function tableRow(f, className = "", message = f.message) {
  const about = [f.cause && f.cause !== "unexplained" && say("cause", { cause: named(f.cause) }), f.formula && say("formula", { name: f.formula }), say("source", { source: data.sources[f.formula ?? f.rule] })];
  const chips = [element("span", `chip ${f.severity}`, named(f.severity)), " ", f.status && element("span", `chip ${f.status}`, named(f.status))];
  const kept = data.kept.map((header, index) => f[`kept ${index}`] && say("kept", { label: header, text: f[`kept ${index}`] }));
  const safety = f.suggestion && element("div", "", element("span", f.safe ? "chip safe" : "chip", say(f.safe ? "safe" : "review")));
  const common = (...content) => element("td", "", ...(className === "member" ? [] : content));
  return element("tr", className,
    element("td", "", say(f.cell ? "cell" : "row", f), element("small", "", [f.table, f.column].filter(Boolean).join(" · "))),
    element("td", "", f.licence_id, ...[f.licensee, ...kept].filter(Boolean).map((text) => element("small", "", text))),
    common(named(f.rule), named(f.rule) !== f.rule && element("small", "", f.rule), element("div", "", ...chips)),
    common(element("code", "", f.value)),
    element("td", "", message, className !== "member" && element("small", "", about.filter(Boolean).join(" · ")), className !== "group" && f.reason && element("small", "", say("waived", f))),
    common(element("code", "", f.suggestion), safety));
}

// Findings that say the same thing are one entry, which opens to its rows.
function entry([key, members], room) {
  const [first] = members;
  if (members.length === 1) return [tableRow(first)];
  const isUniform = members.every((f) => f.message === first.message);
  const head = tableRow(first, "group", isUniform ? first.message : say("example", first));
  const button = element("button", "", say("many", { count: members.length.toLocaleString("en") }));
  const licences = [...new Set(members.map((f) => f.licence_id).filter(Boolean))];
  head.cells[0].replaceChildren(button);
  head.cells[1].replaceChildren(element("small", "", licences.slice(0, 2).join(", ") + (licences.length > 2 ? ", …" : "")));
  let rows = [];
  const show = (isOpen) => {
    for (const row of rows) row.remove();
    rows = isOpen ? members.map((f) => tableRow(f, "member", isUniform ? null : f.message)) : [];
    button.setAttribute("aria-expanded", isOpen);
    return rows;
  };
  button.addEventListener("click", () => {
    if (!view.opened.delete(key)) view.opened.add(key);
    head.after(...show(view.opened.has(key)));
  });
  room.rows -= members.length;
  return [head, ...show(view.opened.has(key) || room.rows >= 0)];
}

function render(isPrinted = false) {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const chosen = [...FILTERS.map((name) => [name, byId(name).value]), view.only ?? []].filter(([, value]) => value);
  const matching = findings
    .filter((f) => chosen.every(([name, value]) => f[name] === value) && words.every((word) => f.searchable.includes(word)))
    .sort((a, b) => view.direction * collator.compare(a[view.key] ?? "", b[view.key] ?? ""));
  const groups = new Map();
  for (const f of matching) {
    const key = JSON.stringify(ALIKE.map((name) => f[name]));
    (groups.get(key) ?? groups.set(key, []).get(key)).push(f);
  }
  const shown = [...groups].slice(0, isPrinted ? Math.max(view.limit, MOST_PRINTED) : view.limit);
  const room = { rows: isPrinted ? MOST_PRINTED : 0 }; // paper cannot be opened
  const counts = (part, whole) => ({ shown: part.toLocaleString("en"), total: whole.toLocaleString("en") });
  const capped = findings.length < data.total ? ` ${say("capped", counts(findings.length, data.total))}` : "";
  const count = shown.reduce((sum, [, members]) => sum + members.length, 0);
  byId("rows").replaceChildren(...shown.flatMap((group) => entry(group, room)));
  byId("count").textContent = say(words.length || chosen.length ? "matching" : "showing", counts(count, matching.length)) + capped;
  byId("more").hidden = shown.length === groups.size;
  byId("chosen").hidden = !view.only;
}

function choose(name, value, label) {
  for (const control of [...FILTERS, "search"]) byId(control).value = control === name ? value : "";
  view.only = label ? [name, value] : null;
  byId("chosen").textContent = say("only", { mark: label });
  for (const mark of marks) mark.setAttribute("aria-pressed", name === "mark" && mark.dataset.mark === value);
  restart();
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
  link.addEventListener("click", () => choose("rule", link.dataset.rule));
}
for (const link of document.querySelectorAll("[data-designator]")) {
  link.addEventListener("click", () => choose("well_formed", link.dataset.designator, link.dataset.designator));
}
byId("chosen").addEventListener("click", () => {
  choose();
  byId("search").focus();
});
// The plot is one stop for the Tab key.
marks.forEach((mark, index) => {
  const name = () => (byId("pointed").textContent = mark.textContent);
  const toggle = () => (view.only?.[1] === mark.dataset.mark ? choose() : choose("mark", mark.dataset.mark, mark.textContent));
  mark.setAttribute("role", "button");
  mark.tabIndex = index ? -1 : 0;
  mark.addEventListener("pointerenter", name);
  mark.addEventListener("focus", name);
  mark.addEventListener("click", toggle);
  mark.addEventListener("keydown", (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (step) marks.at((index + step) % marks.length).focus();
    else if (["Enter", " "].includes(event.key)) toggle();
    else return;
    event.preventDefault();
  });
});
addEventListener("beforeprint", () => render(true));
addEventListener("afterprint", () => render());
render();
