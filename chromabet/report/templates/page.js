"use strict";
// What the report and the atlas share: a table to search and sort, and pictures that the keyboard can walk.

const SHORT = 15; // rows, as in the style sheet
const MORE = 200;
const byId = (id) => document.getElementById(id);
const digits = (number) => number.toLocaleString("en");
const rounded = (value) => Number(value.toPrecision(3)).toLocaleString("en", { maximumFractionDigits: 12 });

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const withCommas = (items) => items.flatMap((item, at) => (at ? [", ", item] : [item]));

// The search text lives in the address, so that Back and a reload bring the box and the table back together.
const addressOf = (text) => `#${new URLSearchParams({ q: text })}`;
const linkTo = (text, label = text) => element("a", { href: addressOf(text) }, label);
const searchFor = (text) => location.assign(addressOf(text));

function setUpSearch(show) {
  const box = byId("search");
  function restore() {
    box.value = new URLSearchParams(location.hash.slice(1)).get("q") ?? "";
    show(box.value.trim());
  }
  box.addEventListener("input", () => {
    history.replaceState(null, "", addressOf(box.value));
    show(box.value.trim());
  });
  document.querySelector(".skip").addEventListener("click", (event) => { event.preventDefault(); box.focus(); });
  addEventListener("hashchange", () => { restore(); if (box.value) box.parentNode.scrollIntoView(); });
  restore();
}

// On a phone a table has no room for its headings, so each cell shows its own.
function labelCells(table, rows) {
  const names = [...table.tHead.rows[0].cells].map((heading) => heading.textContent.trim());
  for (const row of rows) names.forEach((name, at) => (row.cells[at].dataset.label = name));
  table.classList.add("labeled");
}

// Returns a function that shows the rows that match a text, and gives their number. Only those on show are in the page.
function setUpTable(table, matches = (text, wanted) => text.includes(wanted)) {
  const body = table.tBodies[0], headings = [...table.tHead.rows[0].cells];
  const ranked = [...body.rows].map((row) => {
    const cells = [...row.cells], name = row.querySelector("th");
    const keys = cells.map((cell) => (cell.dataset.value ? Number(cell.dataset.value) : cell.textContent.trim()));
    const text = keys.filter((key) => typeof key === "string").join("\n").toLowerCase();
    return { row, keys, text, name: name.textContent.trim() };
  });
  const names = new Intl.Collator("en", { numeric: true });
  let rows = ranked, wanted = "", limit = SHORT;

  function show() {
    const fit = ({ name }) => (name.toLowerCase() === wanted ? 0 : name.toLowerCase().startsWith(wanted) ? 1 : 2);
    const found = wanted ? rows.filter(({ text, name }) => matches(text, wanted, name)).sort((a, b) => fit(a) - fit(b)) : rows;
    const shown = found.slice(0, limit), left = found.length - shown.length;
    for (const { row, name } of shown) row.querySelector("th").replaceChildren(linkTo(name));
    body.replaceChildren(...shown.map(({ row }) => row));
    labelCells(table, body.rows);
    byId("count").textContent = found.length ? `${digits(shown.length)} of ${digits(found.length)}` : "No match";
    Object.assign(byId("more"), { hidden: !left, textContent: `Show ${Math.min(left, MORE)} more` });
    return found.length;
  }

  headings.forEach((heading, at) => heading.addEventListener("click", () => {
    const order = { ascending: "descending", descending: "ascending" }[heading.ariaSort] ?? heading.dataset.first;
    headings.forEach((other) => (other.ariaSort = other === heading ? order : null));
    const compare = heading.classList.contains("number") ? (a, b) => a - b : names.compare;
    const sign = order === "ascending" ? 1 : -1;
    rows = [...ranked].sort((a, b) => sign * compare(a.keys[at], b.keys[at]));
    show();
  }));
  byId("more").addEventListener("click", () => { limit += MORE; show(); });
  body.replaceChildren();
  table.classList.remove("short");
  return (text) => { wanted = text.toLowerCase(); limit = SHORT; return show(); };
}

// A picture is one stop for the Tab key. The arrow keys go from mark to mark, and Enter picks one.
function walkByKeys(marks, names, pick) {
  marks.forEach((mark, at) => {
    Object.assign(mark, { tabIndex: at ? -1 : 0, role: "button", ariaLabel: names[at] });
    mark.addEventListener("keydown", (event) => {
      const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
      if (event.key === "Enter") pick(at);
      if (!step) return;
      event.preventDefault();
      const next = marks[(at + step + marks.length) % marks.length];
      [mark.tabIndex, next.tabIndex] = [-1, 0];
      next.focus();
    });
  });
}

for (const table of document.querySelectorAll("table:not(.short)")) labelCells(table, table.tBodies[0].rows);
