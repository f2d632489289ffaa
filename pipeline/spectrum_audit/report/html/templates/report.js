"use strict";
// Register text reaches the page only as text nodes, never as HTML.
const PAGE = 100;
const MOST_PRINTED = 1000;
const MOST_NAMED = 3;
const FILTERS = ["holder", "licence_id", "rule", "severity", "status"];
const DECLARED = ["rule", "severity", "status", "cause"]; // their values have translations
const ALIKE = ["rule", "severity", "status", "column", "designator", "value", "correction", "cause", "formula", "source"];
const STATUSES = [null, "new", "known", "waived"];

const byId = (id) => document.getElementById(id);
const control = (column) => byId(column === "holder" ? "licensee" : column);
const data = JSON.parse(byId("data").textContent);
const say = (key, values) => data.words[key].replace(/\{(\w+)\}/g, (_, name) => values[name]);
const named = (name) => data.names[name] ?? name;
const shownAs = (column, value) => (DECLARED.includes(column) ? named(value) : value);
const counted = (count) => count.toLocaleString("en");
const collator = new Intl.Collator(data.language, { numeric: true });
const marks = [...document.querySelectorAll("path[data-mark]"), ...document.querySelectorAll("circle[data-mark]")];
const view = { key: "urgency", direction: 1, limit: PAGE, only: null, opened: new Set() };
const findings = data.rows.map(asFinding);

function asFinding(row, order) {
  const finding = Object.fromEntries(data.columns.map((name, index) => [name, row[index]]));
  finding.order = order;
  finding.urgency = STATUSES.indexOf(finding.status) * data.severities.length + data.severities.indexOf(finding.severity);
  return finding;
}

// Text without its case, width and accents.
function folded(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

// The words that a finding shows, and the English names of those that are translated.
function searchable(finding) {
  const texts = [finding.table, finding.column, finding.licence_id, finding.licensee, finding.designator, finding.frequency_text, finding.frequency_text.replaceAll(",", ""), finding.value, finding.message, finding.correction, finding.reason];
  const names = DECLARED.flatMap((column) => [finding[column], named(finding[column])]);
  finding.words ??= folded([...texts, ...names, place(finding), safety(finding), ...keptOf(finding), ...about(finding)].join("\n"));
  return finding.words;
}

function place(finding) {
  return say(finding.cell ? "cell" : "row", finding);
}

function safety(finding) {
  return finding.correction && say(finding.safe ? "safe" : "review");
}

function keptOf(finding) {
  const cells = data.kept.map((label, index) => ({ label, text: finding[`kept ${index}`] }));
  return cells.filter((cell) => cell.text).map((cell) => say("kept", cell));
}

function about(finding) {
  const remarks = [];
  if (finding.cause && finding.cause !== "unexplained") remarks.push(say("cause", { cause: named(finding.cause) }));
  if (finding.formula) remarks.push(say("formula", { name: finding.formula }));
  return [...remarks, say("source", finding)];
}

function element(name, className, ...content) {
  const made = document.createElement(name);
  if (className) made.className = className;
  made.append(...content.filter(Boolean));
  return made;
}

const small = (text) => text && element("small", "", text);
const chip = (name) => name && element("span", `chip ${name}`, named(name));

// `kind` is "group" for the head of an entry, and "member" for a row under one.
function tableRow(finding, kind = "", message = finding.message) {
  const isMember = kind === "member";
  const shared = (...content) => element("td", "", ...(isMember ? [] : content));
  const rule = named(finding.rule);
  const reason = kind !== "group" && finding.reason && say("waived", finding);
  const safetyChip = finding.correction && element("span", finding.safe ? "chip safe" : "chip", safety(finding));
  return element("tr", kind,
    element("td", "", place(finding), small([finding.table, finding.column].filter(Boolean).join(" · "))),
    element("td", "", finding.licence_id, small(finding.licensee), small(finding.frequency_text), ...keptOf(finding).map(small)),
    shared(rule, rule !== finding.rule && small(finding.rule), element("div", "", chip(finding.severity), " ", chip(finding.status))),
    shared(element("code", "", finding.value), finding.designator !== finding.value && small(finding.designator)),
    element("td", "", message, !isMember && small(about(finding).join(" · ")), small(reason)),
    shared(...(finding.correction ? [element("code", "", finding.correction), element("div", "", safetyChip)] : [])));
}

function distinct(members, column) {
  return [...new Set(members.map((finding) => finding[column]).filter(Boolean))];
}

function firstFew(members, column) {
  const values = distinct(members, column);
  const more = values.length > MOST_NAMED ? ` ${say("others", { count: counted(values.length - MOST_NAMED) })}` : "";
  return values.slice(0, MOST_NAMED).join(", ") + more;
}

// Findings that say the same thing are one entry, which opens to its rows.
function entry([key, members], room) {
  const [first] = members;
  if (members.length === 1) return [tableRow(first)];
  const isUniform = members.every((finding) => finding.message === first.message);
  const head = tableRow(first, "group", isUniform ? first.message : say("example", first));
  const button = element("button", "", say("many", { count: counted(members.length) }));
  head.cells[0].replaceChildren(button);
  head.cells[1].replaceChildren(firstFew(members, "holder"), ...["licence_id", "frequency_text"].map((column) => element("small", "", firstFew(members, column))));
  let rows = [];
  const show = (isOpen) => {
    for (const row of rows) row.remove();
    rows = isOpen ? members.map((finding) => tableRow(finding, "member", isUniform ? null : finding.message)) : [];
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

// Each exact filter that is in force, as a column, a value and a label.
function choices() {
  const fromControls = FILTERS.map((column) => ({ column, value: control(column).value, label: shownAs(column, control(column).value) }));
  return [...fromControls, view.only].filter((choice) => choice?.value);
}

function matchingFindings() {
  const words = folded(byId("search").value).split(/\s+/).filter(Boolean);
  const chosen = choices();
  return findings
    .filter((finding) => chosen.every(({ column, value }) => finding[column] === value))
    .filter((finding) => words.every((word) => searchable(finding).includes(word)))
    .sort((a, b) => view.direction * collator.compare(a[view.key] ?? "", b[view.key] ?? ""));
}

function grouped(matching) {
  const groups = new Map();
  for (const finding of matching) {
    const key = JSON.stringify(ALIKE.map((column) => finding[column]));
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(finding);
  }
  return [...groups];
}

function render(isPrinted = false) {
  const matching = matchingFindings();
  const groups = grouped(matching);
  const shown = groups.slice(0, isPrinted ? Math.max(view.limit, MOST_PRINTED) : view.limit);
  const room = { rows: isPrinted ? MOST_PRINTED : 0 }; // paper cannot be opened
  const count = shown.reduce((sum, [, members]) => sum + members.length, 0);
  const terms = [...choices().map((choice) => choice.label), byId("search").value.trim()].filter(Boolean);
  const showing = say(terms.length ? (data.capped ? "partial" : "matching") : "showing", { shown: counted(count), total: counted(matching.length) });
  byId("rows").replaceChildren(...shown.flatMap((group) => entry(group, room)));
  byId("count").textContent = `${showing} ${data.capped}`.trim();
  byId("filter").textContent = terms.length ? say("filter", { terms: terms.join(" · ") }) : "";
  byId("more").hidden = shown.length === groups.length;
  byId("chosen").hidden = !view.only;
}

function restart() {
  view.limit = PAGE;
  render();
}

// Make this the only filter. One that has no control of its own has a label.
function choose(column, value, label) {
  for (const name of [...FILTERS, "search"]) control(name).value = name === column ? value : "";
  view.only = label ? { column, value, label } : null;
  byId("chosen").textContent = say("only", { mark: label });
  for (const mark of marks) mark.setAttribute("aria-pressed", column === "mark" && mark.dataset.mark === value);
  restart();
}

function setUpControls() {
  for (const column of FILTERS) {
    const values = distinct(findings, column).sort(collator.compare);
    control(column).append(...values.map((value) => new Option(shownAs(column, value), value)));
    control(column).hidden = !values.length;
    control(column).addEventListener("change", restart);
  }
  byId("search").addEventListener("input", restart);
  byId("more").addEventListener("click", () => {
    view.limit += 4 * PAGE;
    render();
  });
  byId("chosen").addEventListener("click", () => {
    choose();
    byId("search").focus();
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
}

// A link whose findings are not on this page becomes plain text.
function setUpLinks(attribute, column) {
  const held = new Set(distinct(findings, column));
  for (const link of document.querySelectorAll(`a[data-${attribute}]`)) {
    const value = link.dataset[attribute];
    if (held.has(value)) link.addEventListener("click", () => choose(column, value, FILTERS.includes(column) ? null : value));
    else link.replaceWith(link.textContent);
  }
}

// The plot is one stop for the Tab key. Any mark can be named, and one with findings on this page chosen.
function setUpMarks() {
  const held = new Set(distinct(findings, "mark"));
  marks.forEach((mark, index) => {
    const canBeChosen = held.has(mark.dataset.mark);
    const isElsewhere = mark.matches("path") && !canBeChosen;
    const label = isElsewhere ? say("elsewhere", { mark: mark.textContent }) : mark.textContent;
    const name = () => (byId("pointed").textContent = label);
    const pick = () => {
      if (!canBeChosen) return name();
      choose("mark", mark.dataset.mark, mark.textContent);
      byId("chosen").focus({ preventScroll: true });
      byId("findings").scrollIntoView();
    };
    mark.setAttribute("role", canBeChosen ? "button" : "img");
    mark.tabIndex = index ? -1 : 0;
    mark.addEventListener("pointerenter", name);
    mark.addEventListener("focus", name);
    mark.addEventListener("click", pick);
    mark.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (step) marks.at((index + step) % marks.length).focus();
      else if (["Enter", " "].includes(event.key)) pick();
      else return;
      event.preventDefault();
    });
  });
}

setUpControls();
setUpLinks("rule", "rule");
setUpLinks("designator", "well_formed");
setUpMarks();
addEventListener("beforeprint", () => render(true));
addEventListener("afterprint", () => render());
addEventListener("pageshow", () => render()); // after Back, a browser may have refilled the controls
render();
