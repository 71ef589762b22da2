// The chart of all sets. The colours are those of the static figures.

const BLUE = "#0072B2", ORANGE = "#E69F00", GREEN = "#009E73", RED = "#D55E00", GREY = "#777777";
const USER_LOOKS = [["#CC79A7", "pentagon"], ["#56B4E9", "hexagon"], ["#777777", "cross"]];
const SCHEMES = { operational: [BLUE, "circle"], published: [ORANGE, "square"], adaptive: [GREEN, "diamond"] };
const ROLES = { reference: "#000", recommended: RED, candidate: "#56B4E9", best: "#CC79A7" };
const LABEL_ROOM = 135, STAR_RADIUS = 8, REACH = 15; // pixels

// Plotly reads a few HTML tags in its labels.
const plain = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

function chart(place, traces, layout) {
  const axis = { automargin: true, gridcolor: "#eceef0", zerolinecolor: "#999", exponentformat: "none", separatethousands: true };
  const look = {
    font: { family: "system-ui, sans-serif", size: 12 },
    margin: { l: 10, r: 10, t: 26, b: 10 },
    hovermode: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 11 } },
    modebar: { orientation: "v" },
    ...layout,
    xaxis: { ...axis, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
  const modeBarButtons = [["zoom2d", "pan2d", "resetScale2d"]];
  return Plotly.newPlot(place, traces, look, { responsive: true, displaylogo: false, showTips: false, doubleClick: "reset", modeBarButtons });
}

// The set that the mouse points at: a star if it is on one, and else the nearest. Plotly's own choice is the smallest
// marker under the mouse, which is the one that a star hides.
function setAt(place, event) {
  if (!event.target.matches(".nsewdrag")) return undefined; // on a label, the legend or an axis
  const { xaxis, yaxis } = place._fullLayout, area = event.target.getBoundingClientRect();
  const near = place.data.filter((trace) => trace.sets && trace.visible !== "legendonly").flatMap((trace) =>
    trace.sets.map((set, k) => ({ set, away: Math.hypot(area.left + xaxis.l2p(trace.x[k]) - event.clientX, area.top + yaxis.l2p(trace.y[k]) - event.clientY) })),
  ).filter(({ away }) => away <= REACH).sort((a, b) => a.away - b.away);
  return (near.find(({ set, away }) => isStarred(set) && away <= STAR_RADIUS) ?? near[0])?.set;
}

function showTip(place, event) {
  const set = setAt(place, event), tip = place.nextElementSibling;
  tip.hidden = !set;
  if (!set) return;
  const facts = [`${number(set.error_mm, 2)} mm`, `${number(set.n_edited, 0)} edited record${set.n_edited === 1 ? "" : "s"}`, set.veto && "vetoed", set.self_assessed && "measured against itself"];
  tip.replaceChildren(element("strong", {}, titleOf(set)), facts.filter(Boolean).join(", "));
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${event.clientY + 14}px`;
}

const isStarred = (set) => set.roles.length > 0 && set.kind !== "baseline";
const titled = (text, mission) => ({ text: text + (mission?.simulated ? ", simulated" : ""), standoff: 6 });
const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);

// The error axis fits the parameter sets, up to twice the reference's. What lies above is pinned to its top.
async function drawSets(place, mission, sets, choose) {
  const judged = sets.filter((set) => set.error_mm !== null && (set.kind !== "baseline" || set.gain_cm2 !== null));
  const tuned = judged.filter((set) => set.kind !== "baseline");
  if (!tuned.length) {
    place.replaceWith(element("p", {}, "No record could be scored, so there is no error to show."));
    return () => {};
  }
  const errors = tuned.map((set) => set.error_mm), [least, highest] = extent(errors);
  const most = Math.min(highest, 2 * tuned.find((set) => set.kind === "reference").error_mm);
  const room = Math.max(most - least, 0.05), ceiling = most + 0.3 * room;
  const pinned = (set) => set.error_mm > ceiling - 0.12 * room;
  const height = (set) => (pinned(set) ? ceiling : set.error_mm);
  const points = (some, name, marker, more) => ({ name, marker, mode: "markers", sets: some, x: some.map((set) => set.n_edited), y: some.map(height), ...more });

  const users = [...new Set(tuned.map((set) => set.scheme))].filter((scheme) => !Object.hasOwn(SCHEMES, scheme)).sort();
  const looks = [...Object.entries(SCHEMES), ...users.map((scheme, k) => [scheme, USER_LOOKS[k % USER_LOOKS.length]])];
  const traces = looks.map(([scheme, [color, symbol]]) => {
    const some = tuned.filter((set) => set.scheme === scheme).sort((a, b) => Boolean(a.veto) - Boolean(b.veto));
    return points(some, some.some((set) => set.self_assessed) ? `${scheme} (measured against itself)` : scheme, { color, size: 7, opacity: 0.75, symbol: some.map((set) => (pinned(set) ? "triangle-up" : symbol) + (set.veto ? "-open" : "")) });
  });
  if (tuned.some((set) => set.veto)) {
    traces.push({ name: "vetoed", x: [null], y: [null], mode: "markers", marker: { color: GREY, symbol: "circle-open" } });
  }
  const baselines = judged.filter((set) => set.kind === "baseline");
  const symbol = baselines.map((set) => (pinned(set) ? "triangle-up" : "x"));
  traces.push(points(baselines, "baselines", { color: "#333", size: 9, symbol }, { showlegend: false }));
  if (judged.some(pinned)) {
    traces.push({ name: "off scale", x: [null], y: [null], mode: "markers", marker: { color: "#333", symbol: "triangle-up" } });
  }
  const marked = answerOf(mission, sets).filter((set) => tuned.includes(set));
  traces.push(
    points(marked, "answer", { color: marked.map((set) => ROLES[set.roles[0]]), size: 2 * STAR_RADIUS, symbol: "star", line: { color: "#000", width: 1 } }, { showlegend: false }),
    { x: [], y: [], mode: "markers", showlegend: false, marker: { color: RED, size: 23, symbol: "circle-open" } },
  );

  // The labels stand in a strip to the right of all the points.
  const [, widest] = extent(judged.map((set) => set.n_edited)), left = -0.04 * widest - 1, strip = 1.05 * widest + 1;
  const right = strip + ((strip - left) * LABEL_ROOM) / Math.max(place.clientWidth - 70 - LABEL_ROOM, 50);
  const floor = Math.min(least, ...baselines.map(height)), range = [floor - 0.14 * room, ceiling + 0.16 * room];
  const labels = [
    ...marked.map((set) => [set, `<b>${set.label.split(" = ")[0]}</b>`]),
    ...baselines.map((set) => [set, plain(set.label || (set.set.length > 22 ? `${set.set.slice(0, 21)}…` : set.set)) + (pinned(set) ? `: ${number(set.error_mm, 2)}` : "")]),
  ];
  // From the top down, each label goes at least one line under the one before.
  const line = (range[1] - range[0]) / 16, heights = [];
  labels.sort(([a], [b]) => height(b) - height(a) || b.n_edited - a.n_edited);
  for (const [set] of labels) heights.push(Math.min(height(set), (heights.at(-1) ?? Infinity) - line));
  const annotations = labels.map(([set, text], k) => ({
    text, name: set.set, captureevents: true, x: set.n_edited, y: height(set), font: { color: "#222", size: 11 }, bgcolor: "#fff", borderpad: 0,
    xanchor: "left", ax: strip, axref: "x", ay: Math.max(heights[k], range[0] + (labels.length - k - 0.5) * line), ayref: "y",
    arrowwidth: 0.6, arrowcolor: "#00000050", arrowhead: 0, standoff: 8,
  }));
  const shapes = [];
  if (judged.some(pinned)) {
    const strip = { y0: ceiling - 0.12 * room, y1: ceiling + 0.16 * room, fillcolor: "#f0f1f2", line: { width: 0 } };
    shapes.push({ type: "rect", layer: "below", xref: "paper", x0: 0, x1: 1, ...strip });
  }
  await chart(place, traces, {
    annotations, shapes,
    xaxis: { title: titled("Edited records", mission), range: [left, right], zeroline: false },
    yaxis: { title: titled(`${mission.error} (mm)`), range },
  });
  place.addEventListener("mousemove", (event) => showTip(place, event));
  place.addEventListener("mouseleave", (event) => showTip(place, event));
  place.addEventListener("click", (event) => setAt(place, event) && choose(setAt(place, event)));
  place.on("plotly_clickannotation", ({ annotation }) => choose(sets.find((set) => set.set === annotation.name)));
  return (set) => {
    const ringed = set.error_mm === null ? [] : [set];
    return Plotly.restyle(place, { x: [ringed.map((one) => one.n_edited)], y: [ringed.map(height)] }, traces.length - 1);
  };
}
