"use strict";
const byId = (id) => document.getElementById(id);

document.querySelectorAll("h2").forEach((heading, index) => {
  heading.id = "section-" + index;
  const link = Object.assign(document.createElement("a"), { href: "#" + heading.id, textContent: heading.textContent });
  document.querySelector("nav").append(link, " ");
});

// A cell's number, or its date as one; null for a dash or plain text.
function numberIn(cell) {
  const text = cell.textContent.trim();
  const date = /^(\d{4})-(\d\d)-(\d\d)/.exec(text);
  if (date) return Number(date[1] + date[2] + date[3]);
  if (text.startsWith("now")) return 0;
  const found = /^(?:in |[<>] )?(-?[\d.]+(?:e-?\d+)?)(?: |$)/.exec(text);
  return found ? Number(found[1]) + (text[0] === ">" ? 1e6 : 0) : null;
}

// The list of items shows a page of the rows that pass the search and the filter.
const PAGE = 100;
let room = PAGE;
const filters = {
  all: () => true,
  overdue: (row) => row.querySelector("strong") !== null,
  short: (row) => (numberIn(row.cells[2]) ?? Infinity) < 10,
  flagged: (row) => row.cells[7].textContent.trim() !== "",
};
function showRows() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  const rows = Array.from(byId("items").tBodies[0].rows);
  const passes = filters[byId("filter").value];
  let passed = 0;
  for (const row of rows) {
    row.words ??= Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
    const hidden = !(words.every((word) => row.words.includes(word)) && passes(row) && ++passed <= room);
    if (row.hidden !== hidden) row.hidden = hidden;
  }
  byId("count").textContent = `${Math.min(passed, room)} of ${rows.length} shown`;
  byId("more").hidden = passed <= room;
}
byId("find").addEventListener("input", () => { room = PAGE; showRows(); });
byId("find").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", () => { room *= 5; showRows(); });
showRows();

const collator = new Intl.Collator(undefined, { numeric: true });
document.addEventListener("click", (event) => {
  const heading = event.target.closest("th");
  if (!heading) return;
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  table.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = heading.classList.contains("n");
  const keyed = Array.from(table.tBodies[0].rows, (row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? numberIn(cell) ?? 1e12 : cell.textContent };
  });
  keyed.sort((a, b) => sign * (numeric ? a.key - b.key : collator.compare(a.key, b.key)));
  const body = document.createElement("tbody");
  table.tBodies[0].replaceWith(body);
  keyed.forEach(({ row }) => body.append(row));
  if (table.id === "items") showRows();
});

// A detail that is not on the page is unpacked when its link is followed.
async function openDetail() {
  const id = location.hash.slice(1);
  if (!/^item-\d+$/.test(id) || byId(id)) return;
  const { shown, pack: size } = byId("details").dataset;
  const index = Number(id.slice(5)) - Number(shown);
  const pack = document.querySelectorAll(".pack")[Math.floor(index / size)];
  if (!pack) return byId("details").previousElementSibling.scrollIntoView({ block: "center" });
  const bytes = Uint8Array.from(atob(pack.textContent), (character) => character.charCodeAt(0));
  const text = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
  const article = document.createElement("article");
  article.innerHTML = text.split("\f")[index % size] ?? "";
  byId("details").append(article);
  article.firstElementChild?.scrollIntoView();
}
addEventListener("hashchange", openDetail);
openDetail();

// Values under the pointer: a reading's own, or each curve's as read off the chart.
function valuesAt(svg, event) {
  if (event.target.dataset.note) return [event.target.dataset.note];
  if (!svg.dataset.axes) return [];
  const [x0, perX, y0, perY] = svg.dataset.axes.split(" ").map(Number);
  const { x } = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const round = (value) => Number(value.toPrecision(3));
  const lines = [];
  for (const path of svg.querySelectorAll("path[data-name]")) {
    const p = path.getAttribute("d").slice(1).split(" ").map(Number);
    const values = [];
    for (let at = 0; at + 3 < p.length; at += 2) {
      const share = (x - p[at]) / (p[at + 2] - p[at]);
      if (share >= 0 && share < 1) values.push(round(y0 + perY * (p[at + 1] + share * (p[at + 3] - p[at + 1]))));
    }
    if (values.length) lines.push(`${path.dataset.name} ≈ ${values.join(" to ")}`);
  }
  return lines.length ? [`at ${round(x0 + perX * x)}`, ...lines] : [];
}
document.addEventListener("mousemove", (event) => {
  const svg = event.target.closest?.("svg");
  const tip = byId("tip");
  tip.textContent = svg ? valuesAt(svg, event).join("\n") : "";
  tip.hidden = tip.textContent === "";
  tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + "px";
  tip.style.top = event.clientY + 14 + "px";
});
