// One view shows at a time, and is drawn when it is first shown. What the reader changes in it is kept in the address,
// as `#VIEW?JSON`, so that it outlasts Back and a reload.

const missions = JSON.parse(document.getElementById("numbers").textContent);
const views = Array.from(document.querySelectorAll(".view")), links = Array.from(document.querySelectorAll("nav a"));
const drawers = new Map();

async function loadPlotly() {
  const packed = Uint8Array.from(atob(document.getElementById("plotly").textContent), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", { textContent: await new Response(unpacked).text() }));
}

function changesInAddress() {
  try {
    return JSON.parse(decodeURIComponent(location.hash.split("?")[1]));
  } catch {
    return {}; // there are none, or the link was cut short
  }
}

// Returns the function that draws a mission's card, table and ring as the address says.
function setUpMission(view, mission, link) {
  const sets = setsOf(mission), card = view.querySelector(".card");
  const withRole = (role) => sets.find((set) => set.roles.includes(role));
  const defaults = { chosen: (withRole("candidate") ?? withRole("recommended")).set, search: "", menus: {}, pinned: answerOf(mission, sets).filter(isStarred).map((set) => set.set) };
  const drawTable = setUpTable(view.querySelector(".all-sets"), mission, sets, change, choose);
  const ring = plotlyLoaded.then(() => drawSets(view.querySelector(".chart.sets"), mission, sets, choose));

  function change(some) {
    history.replaceState(null, "", `#${view.id}?${encodeURIComponent(JSON.stringify({ ...changesInAddress(), ...some }))}`);
    draw(!("chosen" in some));
  }

  function choose(set) {
    change({ chosen: set.set });
    card.scrollIntoView({ block: "nearest" });
  }

  async function draw(table = true) {
    const state = { ...defaults, ...changesInAddress() }, chosen = sets.find((set) => set.set === state.chosen) ?? recommended;
    link.hash = location.hash || view.id;
    showCard(card, mission, chosen);
    if (table) drawTable(state);
    await (await ring)(chosen);
  }
  return draw;
}

async function show() {
  const k = Math.max(0, views.findIndex((one) => `#${one.id}` === location.hash.split("?")[0])), view = views[k];
  views.forEach((one, n) => ((one.hidden = n !== k), (links[n].ariaCurrent = n === k ? "page" : null)));
  if (missions[k]) {
    if (!drawers.has(view)) drawers.set(view, setUpMission(view, missions[k], links[k]));
    await drawers.get(view)();
  }
  for (const place of view.querySelectorAll(".js-plotly-plot")) Plotly.Plots.resize(place);
  view.dataset.state = "drawn";
}

const plotlyLoaded = loadPlotly();
plotlyLoaded.catch(() => (document.getElementById("unable").hidden = false));
addEventListener("hashchange", () => (show(), scrollTo(0, 0)));

// On paper nothing can be unfolded, so the methods and the warnings are printed open.
let folded = [];
addEventListener("beforeprint", () => (folded = [...document.querySelectorAll("details:is(.methods, .warning):not([open])")]).forEach((one) => (one.open = true)));
addEventListener("afterprint", () => folded.forEach((one) => (one.open = false)));
show();
