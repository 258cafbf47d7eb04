// Wiring. The state is in the address; every change writes it there, and shows it again.

import { readAddress, writeAddress } from "./address.js";
import { amounts, content, designAt, endsOf, figure, isNew, isUpgrade, links, risks, stops } from "./content.js";
import { showBudget, startBudget } from "./curve.js";
import { byId, make } from "./dom.js";
import { showLegend } from "./legend.js";
import { MapView } from "./map.js";
import { outcomeOf } from "./outcome.js";
import { showPanel, startSearch } from "./panel.js";
import { sceneOf } from "./scene.js";
import { boxAround, courses, placeOf, thingAt } from "./shapes.js";
import { statusText } from "./status.js";
import { nameOf, showTables } from "./tables.js";

let state = readAddress();
let design = null;
let chosen = null; // what the search or a table points at
const hiddenLayers = new Set();

const map = new MapView({
  click([x, y], reach) {
    const target = thingAt(x, y, reach, design.links);
    if (target) toggle(target.nodes ? "nodes" : "links", target.link ?? target.nodes[0]);
  },
  hover: showTip,
  rest(view) {
    state.view = view;
    writeAddress(state);
  },
});

function show() {
  design = designAt(state.place);
  const outcome = outcomeOf(design, state.failed);
  const scene = sceneOf(state, design, outcome, chosen, hiddenLayers);
  showTop(stops[state.place]);
  Object.assign(byId("status"), {
    textContent: statusText(state, outcome),
    className: outcome.cutOff.length ? "alarm" : "",
  });
  showBudget(state, design);
  showPanel(state.failed, design, chosen, { toggle, repairAll });
  showLegend(scene, hiddenLayers, toggleLayer);
  showTables(state.place, design, outcome, point);
  map.show(scene);
}

function change(changes) {
  Object.assign(state, changes, { unknown: 0, unreadBudget: null });
  writeAddress(state);
  show();
}

function toggle(kind, number) {
  if (!state.failed[kind].delete(number)) state.failed[kind].add(number);
  change({});
}

function repairAll() {
  change({ failed: { links: new Set(), nodes: new Set(), risks: new Set() } });
}

function toggleLayer(name) {
  if (!hiddenLayers.delete(name)) hiddenLayers.add(name);
  show();
}

function point(target) {
  const risk = risks[target.risk];
  chosen = risk ? { nodes: [...new Set([...risk.nodes, ...risk.links.flatMap(endsOf)])] } : target;
  show();
  if (chosen.nodes?.length !== 0) map.pointAt(boxAround(chosen.nodes?.map(placeOf) ?? [courses[chosen.link]]));
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

function showTop({ headline, lead, tiles }) {
  byId("headline").textContent = headline;
  byId("lead").textContent = lead;
  const tile = ([name, value, note]) =>
    make("div", {}, make("dt", {}, name), make("dd", { className: "figure" }, value), make("dd", {}, note));
  byId("tiles").replaceChildren(...tiles.map(tile));
}

// Room for the longest text of any stop, so that the slider stays under the finger that moves it.
function reserveTop() {
  const header = document.querySelector("header");
  header.style.minHeight = "";
  const heights = stops.map((stop) => {
    showTop(stop);
    return header.offsetHeight;
  });
  header.style.minHeight = `${Math.max(...heights)}px`;
  showTop(stops[state.place]);
}

function showTip(place, reach, event) {
  const [target, tip] = [place && thingAt(...place, reach, design.links), byId("tip")];
  tip.hidden = !target;
  byId("map").classList.toggle("pointing", Boolean(target));
  if (!target) return;
  const { link, nodes: [node] = [] } = target;
  const facts =
    node === undefined
      ? [links.ids[link], isNew(link) && `${isUpgrade(link) ? "upgrade" : "new"}, cost ${figure(links.costs[link])}`]
      : [amounts?.[node] && `${content.measure === "traffic" ? "traffic" : "demand"} ${figure(amounts[node], 6)}`];
  tip.textContent = [nameOf(target), ...facts].filter(Boolean).join(" · ");
  tip.style.left = `${Math.max(0, Math.min(event.offsetX + 14, byId("map").clientWidth - tip.offsetWidth))}px`;
  tip.style.top = `${Math.max(0, event.offsetY - tip.offsetHeight - 8)}px`;
}

function showGrounds() {
  const list = (title, items) =>
    items.length
      ? [make("div", {}, make("h3", {}, title), make("ul", {}, ...items.map((item) => make("li", {}, item))))]
      : [];
  byId("grounds").replaceChildren(
    ...list("The model", content.assumptions),
    ...list("How the files were read", content.notes),
  );
  const land = content.land.length
    ? " Land and borders are from Natural Earth."
    : content.scale
      ? ""
      : " The file has no coordinates, so the map is a sketch.";
  byId("credit").textContent =
    `Made with reliopt ${content.version}, which computed every probability. The page itself works out only what is connected.${land}`;
}

byId("name").textContent = content.name;
showGrounds();
startSearch(point);
startBudget(change);
reserveTop();
addEventListener("resize", reserveTop);
show();
map.goTo(state.view);
addEventListener("hashchange", () => {
  state = readAddress();
  show();
  map.goTo(state.view);
});
