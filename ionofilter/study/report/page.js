// One view shows at a time, and is drawn when it is first shown.

const missions = JSON.parse(document.getElementById("numbers").textContent);
const views = Array.from(document.querySelectorAll(".view"));

async function loadPlotly() {
  const packed = Uint8Array.from(atob(document.getElementById("plotly").textContent), (letter) => letter.charCodeAt(0));
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  document.head.append(element("script", { textContent: await new Response(unpacked).text() }));
}

async function drawMission(view, mission) {
  const sets = setsOf(mission), card = view.querySelector(".card");
  const first = sets.find((set) => set.roles.includes("recommended"));
  let ring = () => {};
  function choose(set) {
    showCard(card, mission, set);
    ring(set);
    card.scrollIntoView({ block: "nearest" });
  }
  showCard(card, mission, first);
  fillTable(view.querySelector(".all-sets"), mission, sets, choose);
  await plotlyLoaded;
  ring = await drawSets(view.querySelector(".chart.sets"), mission, sets, choose);
  await ring(first);
}

async function show() {
  const view = views.find((one) => `#${one.id}` === location.hash) ?? views[0];
  for (const other of views) other.hidden = other !== view;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.hash === `#${view.id}` ? "page" : null;
  scrollTo(0, 0);
  if (view.dataset.state) {
    for (const place of view.querySelectorAll(".js-plotly-plot")) Plotly.Plots.resize(place);
    return;
  }
  view.dataset.state = "drawing";
  if (view.id !== "all") await drawMission(view, missions[views.indexOf(view)]);
  view.dataset.state = "drawn";
}

const plotlyLoaded = loadPlotly();
plotlyLoaded.catch(() => (document.getElementById("unable").hidden = false));
addEventListener("hashchange", show);
addEventListener("load", () => scrollTo(0, 0));
show();
