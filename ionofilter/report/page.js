"use strict";

for (const table of document.querySelectorAll("table")) {
  const body = table.tBodies[0];
  for (const heading of table.querySelectorAll("th")) {
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of table.querySelectorAll("th")) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const keyed = Array.from(body.rows, (row) => {
        const cell = row.cells[heading.cellIndex];
        return ["value" in cell.dataset ? parseFloat(cell.dataset.value) : cell.textContent, row];
      });
      keyed.sort(([a], [b]) => {
        if (typeof a === "string") return sign * a.localeCompare(b, "en", { numeric: true });
        if (Number.isNaN(a) || Number.isNaN(b)) return Number.isNaN(a) - Number.isNaN(b); // always last
        return sign * (a - b);
      });
      const sorted = document.createDocumentFragment();
      for (const [, row] of keyed) sorted.append(row);
      body.append(sorted);
    });
  }
}

const search = document.getElementById("search");
const mission = document.getElementById("mission");

function filterRows() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let shown = 0;
  for (const row of document.querySelectorAll("#comparison tbody tr")) {
    const text = `${row.dataset.search} ${row.cells[2].textContent}`.toLowerCase();
    const inMission = !mission.value || row.cells[0].textContent === mission.value;
    row.hidden = !(inMission && words.every((word) => text.includes(word)));
    shown += !row.hidden;
  }
  document.getElementById("shown").textContent = `${shown} rows`;
}

search.addEventListener("input", filterRows);
mission.addEventListener("change", filterRows);
filterRows();
