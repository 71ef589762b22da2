// The search among a mission's sets.

const { compare: naturally } = new Intl.Collator("en", { numeric: true });
const byValue = (a, b) => (isNaN(a) || isNaN(b) ? naturally(a, b) : a - b);
const hasValue = (set, names, value) => names.some((name) => name in set.values && byValue(set.values[name].toLowerCase(), value) === 0);

// The parameters that a word may mean: by our name or the note's, or else by a part of either, the swept ones first.
function parametersLike(mission, word) {
  const notes = new Map(mission.swept), all = [...new Set(Object.values(mission.presets).flatMap(Object.keys))];
  const spellings = (name) => [name.toLowerCase(), notes.get(name)?.toLowerCase()];
  const exact = all.filter((name) => spellings(name).includes(word));
  const partial = all.filter((name) => spellings(name).some((spelling) => spelling?.includes(word)));
  return [exact, partial.filter((name) => notes.has(name)), partial].find((names) => names.length) ?? [];
}

// A parameter followed by a value asks for exactly that value, whatever stands between the two. A number alone is the
// value of any swept parameter. All other words are sought in a set's name and among its parameters.
function search(mission, sets, text) {
  const words = text.toLowerCase().replace(/(\d),(?=\d{3}\b)/g, "$1").split(/[\s=:,]+/).filter(Boolean);
  const swept = mission.swept.map(([name]) => name);
  let found = sets;
  while (words.length) {
    const word = words.shift(), names = isNaN(word) ? parametersLike(mission, word) : [];
    if (names.length && words.length && (!isNaN(words[0]) || sets.some((set) => hasValue(set, names, words[0])))) {
      const value = words.shift();
      found = found.filter((set) => hasValue(set, names, value));
    } else if (isNaN(word)) {
      found = found.filter((set) => names.some((name) => name in set.values) || [titleOf(set), ...Object.values(set.values)].join(" ").toLowerCase().includes(word));
    } else {
      found = found.filter((set) => hasValue(set, swept, word) || (["named", "baseline"].includes(set.kind) && set.set.includes(word)));
    }
  }
  return found;
}
