// A mission's sets, and the card of one. Names only ever become text nodes.

const VETOES = {
  variance: "it raises sea level variance",
  recovered: "its fills are worse than GIM",
};

const AGENCY = "This is the filtered variable in the products. The reference is computed here, with rules for gaps that were inferred from such products, so the two need not edit the same records.";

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

// Each set also gets all its parameters' `values`, and its `roles` and their `label` in the answer.
function setsOf(mission) {
  const columns = Object.entries(mission.sets), answer = new Map(mission.answer.map((one) => [one.set, one]));
  return mission.sets.set.map((name, k) => {
    const set = Object.fromEntries(columns.map(([key, values]) => [key, values[k]]));
    const values = { ...mission.presets[set.scheme], ...set.changes };
    const label = name === "agency" ? "the product itself" : (answer.get(name)?.labels.join(" = ") ?? "");
    return { ...set, values, label, roles: answer.get(name)?.roles ?? [] };
  });
}

const answerOf = (mission, sets) => mission.answer.map((one) => sets.find((set) => set.set === one.set));
const beyondName = (set) => set.label.split(" = ").filter((label) => label !== set.set).join(" = ");
const titleOf = (set) => (beyondName(set) ? `${beyondName(set)}: ${set.set}` : set.set);
const gainOf = (set, stem, unit) => ["", "_low", "_high"].map((end) => set[`${stem}${end}_${unit}`]);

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
    "Explained variance": set.explained_cm2 === null ? null : `${number(set.explained_cm2, 2)} cm²`,
    "Beyond the reference's": withInterval(gainOf(set, "gain", "cm2"), 2, "cm²"),
    "Edited records": number(set.n_edited, 0),
    [mission.error]: set.error_mm && inMillimetres(set.error_mm) + (set.self_assessed ? ", measured against itself, so too low" : ""),
    "Gain in its square": set.self_assessed ? null : withInterval(gainOf(set, "error_gain", "mm2"), 2, "mm²"),
    "Against the truth": inMillimetres(set.truth_error_mm),
    "Shift of sea level": withInterval(gainOf(set, "sea_level_shift", "mm"), 2, "mm"),
    "Gain at withheld values": withInterval(gainOf(set, "withheld_gain", "mm2"), 2, "mm²"),
    "Vetoed": VETOES[set.veto] ?? null,
  };
  const rows = Object.entries(scores).filter(([, text]) => text !== null);
  const role = set.kind === "baseline" && set.set !== "agency" ? "a baseline" : beyondName(set);
  card.replaceChildren(
    element("h4", {}, element("code", {}, set.set), " ", element("span", { className: "note" }, role)),
    element("dl", {}, ...rows.flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)])),
  );
  if (set.set === "agency") card.append(element("p", { className: "note wide" }, AGENCY));
  if (set.changes === null) return;
  const values = Object.entries(set.values).map(([key, value]) => `${key}=${value}`);
  card.append(copyable(configLines(mission, set)), element("p", { className: "note wide" }, values.join(", ")));
}
