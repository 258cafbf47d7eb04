// Finding things and failing them without the map, so that all of it works by keyboard.

import { jointsAt, linkCount, linkName, links, nodeCount, nodeName, nodes, risks, upTo } from "./content.js";
import { button, byId, checkbox, make, refill } from "./dom.js";

const MOST_MATCHES = 12;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
let searchable = null;

// Exact names first, then those that begin so, then those that hold it. Case and accents do not count.
function matchesOf(text) {
  searchable ??= [
    ...upTo(nodeCount).map((node) => [nodeName(node), { nodes: [node] }]),
    ...(nodes.names ? upTo(nodeCount).map((node) => [nodes.ids[node], { nodes: [node] }]) : []),
    ...upTo(linkCount).map((link) => [links.ids[link], { link }]),
  ].map(([name, target]) => ({ name, target, key: plain(name) }));
  const wanted = plain(text);
  const rank = ({ name, key }) => [name === text, key === wanted, key.startsWith(wanted), true].indexOf(true);
  const found = wanted ? searchable.filter(({ key }) => key.includes(wanted)) : [];
  return found.sort((one, other) => rank(one) - rank(other)).slice(0, MOST_MATCHES);
}

export function startSearch(point) {
  byId("find").oninput = ({ target }) => {
    target.setCustomValidity("");
    byId("matches").replaceChildren(...matchesOf(target.value).map(({ name }) => make("option", { value: name })));
  };
  byId("search").onsubmit = (event) => {
    const [best] = matchesOf(byId("find").value);
    event.preventDefault();
    byId("find").setCustomValidity(best ? "" : "No node or link has that name.");
    if (byId("find").reportValidity()) point(best.target);
  };
}

const linkLabel = (link) => `${linkName(link)} (${links.ids[link]})`;
const LABELS = { links: linkLabel, nodes: nodeName, risks: (risk) => risks[risk].id };

// `actions` has `toggle`, for a kind of thing and its number, and `repairAll`.
export function showPanel(failed, design, chosen, actions) {
  const box = (kind, number) =>
    make(
      "li",
      {},
      checkbox(LABELS[kind](number), failed[kind].has(number), () => actions.toggle(kind, number), `${kind} ${number}`),
    );
  const board = (title, boxes) =>
    boxes.length ? [make("h3", {}, title), make("ul", { className: "switchboard" }, ...boxes)] : [];
  const ofNodes = chosen?.nodes ?? [];
  const ofLinks =
    chosen?.link === undefined ? ofNodes.flatMap((node) => jointsAt[node].map((joint) => joint >> 1)) : [chosen.link];
  const built = [...new Set(ofLinks)].filter((link) => design.links[link]);
  refill(
    byId("chosen"),
    board("Tick to fail", [...ofNodes.map((node) => box("nodes", node)), ...built.map((link) => box("links", link))]),
  );
  const scrolled = byId("risks").querySelector("ul")?.scrollTop;
  refill(
    byId("risks"),
    board(
      "Shared risks: tick to strike",
      upTo(risks.length).map((risk) => box("risks", risk)),
    ),
  );
  if (scrolled) byId("risks").querySelector("ul").scrollTop = scrolled;
  const chips = Object.entries(failed).flatMap(([kind, numbers]) =>
    [...numbers].map((number) =>
      button(`✕ ${LABELS[kind](number)}`, () => actions.toggle(kind, number), {
        "aria-label": `Repair ${LABELS[kind](number)}`,
      }),
    ),
  );
  const hadFocus = byId("failed").contains(document.activeElement);
  refill(
    byId("failed"),
    [...chips, ...(chips.length > 1 ? [button("Repair all", actions.repairAll)] : [])].map((chip) =>
      make("li", {}, chip),
    ),
  );
  if (hadFocus) (byId("failed").querySelector("button") ?? byId("find")).focus({ preventScroll: true });
}
