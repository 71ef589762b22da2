// A mission's sets as text: the card of one, and the table of all. Names only ever become text nodes.

const MOST_ROWS = 300;
const VETOES = {
  variance: "it raises sea level variance",
  coverage: "it loses too many records",
  recovered: "its fills are worse than GIM",
};

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function number(value, decimals, signed = false) {
  if (value === null) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  const signDisplay = signed ? "exceptZero" : "auto";
  return value.toLocaleString("en-US", { ...digits, signDisplay }).replace("-", "−");
}

function withInterval([value, low, high], decimals, unit) {
  if (value === null) return null;
  const ends = low === null ? "" : ` (${number(low, decimals, true)} to ${number(high, decimals, true)})`;
  return `${number(value, decimals, true)} ${unit}${ends}`;
}

function setsOf(mission) {
  const columns = Object.entries(mission.sets);
  return mission.sets.set.map((_, k) => Object.fromEntries(columns.map(([key, values]) => [key, values[k]])));
}

function configLines(mission, set) {
  const values = Object.entries(set.changes).map(([key, value]) => `      ${key}: ${value}\n`);
  return `missions:\n  ${mission.name}:\n    reference:\n${values.join("")}`;
}

function copyable(text) {
  const lines = element("pre", {}, text);
  const button = element("button", {}, "Copy");
  button.addEventListener("click", async () => {
    getSelection().selectAllChildren(lines);
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = "Copied";
    } catch {
      button.textContent = "Selected";
    }
  });
  return element("div", { className: "lines" }, lines, button);
}

function showCard(card, mission, set) {
  const inMillimetres = (value) => (value === null ? null : `${number(value, 2)} mm`);
  const scores = {
    "Total error": set.total_error_mm && inMillimetres(set.total_error_mm) + (set.self_assessed ? ", self-assessed" : ""),
    "Its gain": withInterval([set.total_gain_mm2, set.total_gain_low_mm2, set.total_gain_high_mm2], 2, "mm²"),
    "Withheld gain": withInterval([set.withheld_gain_mm2, set.withheld_gain_low_mm2, set.withheld_gain_high_mm2], 2, "mm²"),
    "Explained variance": set.dvar_cm2 === null ? null : `${number(set.dvar_cm2, 2)} cm²`,
    "Variance gain": withInterval([set.gain_cm2, set.gain_low_cm2, set.gain_high_cm2], 3, "cm²"),
    "Records lost": number(set.n_edited, 0),
    "True total error": inMillimetres(set.truth_total_error_mm),
    "Vetoed": VETOES[set.veto] ?? null,
  };
  const rows = Object.entries(scores).filter(([, text]) => text !== null);
  const role = set.set === mission.recommended ? "recommended" : set.kind === "baseline" ? "a baseline" : "";
  card.replaceChildren(
    element("h4", {}, element("code", {}, set.set), " ", element("span", { className: "note" }, role)),
    element("dl", {}, ...rows.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)])),
  );
  if (set.changes === null) return;
  const values = mission.presets[set.scheme].map(([key, value]) => `${key}=${set.changes[key] ?? value}`);
  card.append(copyable(configLines(mission, set)), element("p", { className: "note wide" }, values.join(", ")));
}

const COLUMNS = [
  ["set", "Set"],
  ["total_error_mm", "Total error (mm)", 2],
  ["total_gain_mm2", "Its gain (mm²)", 2, true],
  ["total_gain_low_mm2", "95 % low", 2, true],
  ["total_gain_high_mm2", "95 % high", 2, true],
  ["withheld_gain_mm2", "Withheld gain (mm²)", 2, true],
  ["dvar_cm2", "Explained variance (cm²)", 2],
  ["gain_cm2", "Variance gain (cm²)", 3, true],
  ["n_edited", "Records lost", 0],
  ["truth_total_error_mm", "True total error (mm)", 2],
  ["veto", "Veto"],
];

function fillTable(folder, all, choose) {
  const sets = all.filter((set) => set.kind !== "baseline" || set.gain_cm2 !== null);
  const columns = COLUMNS.filter(([key]) => sets.some((set) => set[key] !== null && set[key] !== ""));
  const search = folder.querySelector("input");

  function cell(set, [key, , decimals, signed]) {
    if (key === "set") return element("td", {}, element("button", { onclick: () => choose(set) }, set.set), set.self_assessed ? element("span", { className: "note" }, " (self-assessed)") : "");
    if (decimals === undefined) return element("td", {}, set[key]);
    return element("td", { className: "number" }, number(set[key], decimals, signed));
  }

  function draw() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = sets.filter((set) => words.every((word) => `${set.set} scheme=${set.scheme}`.toLowerCase().includes(word)));
    const rows = found.slice(0, MOST_ROWS).map((set) => element("tr", {}, ...columns.map((column) => cell(set, column))));
    folder.querySelector("tbody").replaceChildren(...rows);
    folder.querySelector(".shown").textContent = `${number(rows.length, 0)} of ${number(sets.length, 0)} shown. Click a heading to sort.`;
  }

  const headings = columns.map(([key, title, decimals]) => {
    const heading = element("th", { scope: "col", className: decimals === undefined ? "" : "number" }, element("button", {}, title));
    heading.addEventListener("click", () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const { compare } = new Intl.Collator("en", { numeric: true });
      const order = decimals === undefined ? compare : (a, b) => a - b;
      sets.sort((a, b) => (a[key] === null) - (b[key] === null) || sign * order(a[key], b[key]));
      draw();
    });
    return heading;
  });
  folder.querySelector("thead").append(element("tr", {}, ...headings));
  search.addEventListener("input", draw);
  draw();
}
