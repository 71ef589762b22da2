// The table of all sets: a column and a filter for each swept parameter, and pinned rows on top.

const PAGE = 100;
const scores = (mission) => [
  ["error_mm", `${mission.error} (mm)`, 2],
  ["explained_cm2", "Explained variance (cm²)", 2],
  ["n_edited", "Edited records", 0],
  ["withheld_gain_mm2", "Gain at withheld values (mm²)", 2, true],
  ["truth_error_mm", `True ${mission.error.toLowerCase()} (mm)`, 2],
];

function fillTable(place, mission, all, choose) {
  const sets = all.filter((set) => set.kind !== "baseline" || set.gain_cm2 !== null);
  const pinned = new Set(answerOf(mission, all).filter((set) => set.kind !== "baseline"));
  const box = place.querySelector("input"), wanted = new Map();
  let room = PAGE;

  function choice(name) {
    const values = [...new Set(sets.flatMap((set) => set.values[name] ?? []))].sort(byValue);
    const select = element("select", { ariaLabel: name }, new Option("any", ""), ...values.map((value) => new Option(value)));
    select.addEventListener("change", () => (select.value ? wanted.set(name, select.value) : wanted.delete(name), draw()));
    return select;
  }

  const columns = [
    ...scores(mission).filter(([key]) => sets.some((set) => set[key] !== null)).map(([key, title, decimals, signed]) => ({
      title, value: (set) => set[key], text: (set) => number(set[key], decimals, signed) + (key === "error_mm" && set.self_assessed ? " *" : ""),
    })),
    ...mission.swept.map(([name, note]) => ({
      title: name.replaceAll("_", "_\u200b"), extra: [element("small", {}, note.replaceAll("_", "_\u200b")), choice(name)],
      value: (set) => set.values[name] ?? null, text: (set) => set.values[name] ?? "",
    })),
  ];
  if (sets.some((set) => set.veto)) columns.push({ title: "Veto", value: (set) => set.veto, text: (set) => set.veto });

  function row(set) {
    const pin = element("input", { type: "checkbox", checked: pinned.has(set), ariaLabel: `Pin ${set.set}` });
    pin.addEventListener("change", () => (pin.checked ? pinned.add(set) : pinned.delete(set), draw()));
    const name = element("button", { title: set.set, onclick: () => choose(set) }, set.label || set.set);
    const cells = columns.map((column) => element("td", { className: "number" }, column.text(set)));
    return element("tr", {}, element("td", {}, pin), element("td", { className: "name" }, name), ...cells);
  }

  function draw() {
    const found = search(mission, sets, box.value).filter((set) => [...wanted].every(([name, value]) => set.values[name] === value));
    const shown = found.slice(0, room), rows = document.createDocumentFragment();
    for (const set of shown) rows.append(row(set));
    place.querySelector(".pinned").replaceChildren(...Array.from(pinned, row));
    place.querySelector(".found").replaceChildren(rows);
    place.querySelector(".shown").textContent =
      `${number(shown.length, 0)} of ${number(found.length, 0)} found, best first until you click a heading. Tick a row to pin it. * By its own model.`;
    for (const button of place.querySelectorAll(".more, .every")) button.hidden = shown.length === found.length;
  }

  const headings = columns.map(({ title, value, extra = [] }) => {
    const button = element("button", {}, title), heading = element("th", { scope: "col", className: "number" }, button, ...extra);
    button.addEventListener("click", () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      sets.sort((a, b) => (value(a) === null) - (value(b) === null) || sign * byValue(value(a), value(b)));
      draw();
    });
    return heading;
  });
  place.querySelector("thead").append(element("tr", {}, element("th", {}, "Pin"), element("th", {}, "Set"), ...headings));
  box.addEventListener("input", draw);
  place.querySelector(".more").addEventListener("click", () => ((room += PAGE), draw()));
  place.querySelector(".every").addEventListener("click", () => ((room = Infinity), draw()));
  draw();
}
