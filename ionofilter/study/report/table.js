// The table of all sets, with a column and a menu for each swept parameter.

const FIRST_ROWS = 25, MORE_ROWS = 100;
const scores = (mission) => [
  ["error_mm", `${mission.error} (mm)`, 2],
  ["explained_cm2", "Explained variance (cm²)", 2],
  ["n_edited", "Edited records", 0],
  ["withheld_gain_mm2", "Gain at withheld values (mm²)", 2, true],
  ["truth_error_mm", `True ${mission.error.toLowerCase()} (mm)`, 2],
];
const breakable = (name) => name.replaceAll("_", "_\u200b");

function columnsOf(mission, sets) {
  return [
    ...scores(mission).filter(([key]) => sets.some((set) => set[key] !== null)).map(([key, title, decimals, signed]) => ({
      key, title, value: (set) => set[key], text: (set) => number(set[key], decimals, signed) + (key === "error_mm" && set.self_assessed ? " *" : ""),
    })),
    ...mission.swept.map(([name, note]) => ({
      key: name, note, title: breakable(name), value: (set) => set.values[name] ?? null, text: (set) => set.values[name] ?? "",
    })),
  ];
}

// Returns the function that draws the table for a state. The controls only pass the reader's wishes to `change`.
function setUpTable(place, mission, all, change, choose) {
  const sets = all.filter((set) => set.kind !== "baseline" || set.gain_cm2 !== null), columns = columnsOf(mission, sets);
  const box = place.querySelector("input"), menus = new Map();
  let room = FIRST_ROWS, state;

  function menu({ key, value }) {
    const values = [...new Set(sets.flatMap((set) => value(set) ?? []))].sort(byValue);
    const select = element("select", { ariaLabel: key, autocomplete: "off" }, new Option("any", ""), ...values.map((one) => new Option(one)));
    select.addEventListener("change", () => change({ menus: { ...state.menus, [key]: select.value } }));
    menus.set(key, select);
    return select;
  }

  function heading(column) {
    const sort = () => change({ sort: column.key, descending: state.sort === column.key && !state.descending });
    const extra = "note" in column ? [element("small", {}, breakable(column.note)), menu(column)] : [];
    return element("th", { scope: "col", className: "number" }, element("button", { onclick: sort }, column.title), ...extra);
  }

  // The rows are made anew, so the focus goes to the tick box that now stands in this one's place.
  function pin(set, tick) {
    const part = tick.closest("tbody"), ticks = () => [...part.querySelectorAll("input")], at = ticks().indexOf(tick);
    change({ pinned: tick.checked ? [...state.pinned, set.set] : state.pinned.filter((name) => name !== set.set) });
    (ticks()[at] ?? ticks().at(-1) ?? box).focus({ preventScroll: true });
  }

  function row(set, matches) {
    const tick = element("input", { type: "checkbox", autocomplete: "off", checked: state.pinned.includes(set.set), ariaLabel: `Pin ${set.set}` });
    tick.addEventListener("change", () => pin(set, tick));
    const name = element("button", { title: set.set, onclick: () => choose(set) }, titleOf(set));
    const veto = set.veto ? element("span", { className: "badge vetoed", title: `Never recommended: ${VETOES[set.veto]}` }, "vetoed") : "";
    const first = element("th", { scope: "row" }, element("div", { className: "name" }, tick, name, veto, matches ? "" : element("em", {}, "no match")));
    return element("tr", { className: matches ? "" : "unmatched" }, first, ...columns.map((column) => element("td", { className: "number" }, column.text(set))));
  }

  const title = (text) => element("tr", { className: "title" }, element("th", { scope: "rowgroup", colSpan: columns.length + 1 }, element("span", {}, text)));

  function draw() {
    const wanted = [...menus.keys()].filter((name) => state.menus[name]).map((name) => [name, state.menus[name]]);
    const found = search(mission, sets, state.search).filter((set) => wanted.every(([name, value]) => set.values[name] === value));
    const { value } = columns.find((column) => column.key === state.sort) ?? {}, sign = state.descending ? -1 : 1;
    const sorted = value ? found.toSorted((a, b) => (value(a) === null) - (value(b) === null) || sign * byValue(value(a), value(b))) : found;
    const pinned = state.pinned.flatMap((name) => sets.find((set) => set.set === name) ?? []);
    const shown = sorted.slice(0, room), rows = document.createDocumentFragment();
    const filter = [state.search.trim(), ...wanted.map((pair) => pair.join("="))].filter(Boolean).join(" ");

    if (box.value !== state.search) box.value = state.search;
    for (const [name, select] of menus) select.value = state.menus[name] ?? "";
    columns.forEach(({ key }, k) => (headings[k].ariaSort = key === state.sort ? (state.descending ? "descending" : "ascending") : null));
    place.querySelector(".pinned").hidden = !pinned.length;
    place.querySelector(".pinned").replaceChildren(title("Pinned for comparison, whatever the filter"), ...pinned.map((set) => row(set, found.includes(set))));
    rows.append(title(`${filter ? `Matching “${filter}”` : "All sets"}: ${number(shown.length, 0)} of ${number(found.length, 0)} shown${value ? "" : ", best first"}`));
    for (const set of shown) rows.append(row(set, true));
    place.querySelector(".found").replaceChildren(rows);
    for (const button of place.querySelectorAll(".more, .every")) button.hidden = shown.length === found.length;
    place.querySelector(".unsort").hidden = !value;
  }

  const headings = columns.map(heading);
  place.querySelector("thead").append(element("tr", {}, element("th", { scope: "col" }, "Set"), ...headings));
  box.addEventListener("input", () => change({ search: box.value }));
  place.querySelector(".unsort").addEventListener("click", () => (change({ sort: undefined, descending: undefined }), box.focus({ preventScroll: true })));
  place.querySelector(".more").addEventListener("click", () => ((room += MORE_ROWS), draw()));
  place.querySelector(".every").addEventListener("click", () => ((room = Infinity), draw()));
  return (now) => ((state = now), draw());
}
