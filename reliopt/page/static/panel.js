// Finding things and failing them without the map, so that all of it works by keyboard.

import { endsOf, jointsAt, linkCount, linkName, links, nodeCount, nodeName, nodes, risks, upTo } from "./content.js";
import { button, byId, checkbox, make, refill } from "./dom.js";

const MOST_MATCHES = 12;

const SPELLED = { ä: "ae", ö: "oe", ü: "ue", ø: "oe", å: "aa", æ: "ae", œ: "oe", ß: "ss" };
const STRUCK = { ø: "o", ł: "l", đ: "d", ı: "i", æ: "ae", œ: "oe", ß: "ss" }; // these have no accent to take off

// Without case and accents, and with one kind of dash. München is both munchen and muenchen.
function spellings(text) {
  const lower = text
    .normalize("NFC")
    .toLowerCase()
    .trim()
    .replace(/\s*[-–—−]\s*/g, "-");
  const bare = (own) => [...own.normalize("NFD").replace(/\p{M}/gu, "")].map((one) => STRUCK[one] ?? one).join("");
  return /^[ -~]*$/.test(lower) ? [lower] : [lower, [...lower].map((one) => SPELLED[one] ?? one).join("")].map(bare);
}

const linkLabel = (link) => `${linkName(link)} (${links.ids[link]})`;
let searchable = null;

function entriesOf(target, name, ...others) {
  return { name, target, names: [name, ...others], keys: [name, ...others].flatMap(spellings) };
}

// Exact names first, then those that begin so, then those that hold it. A link goes by its id, or by its two ends.
function matchesOf(text) {
  const backwards = (link) => endsOf(link).reverse().map(nodeName).join(" – ");
  searchable ??= [
    ...upTo(nodeCount).map((node) => entriesOf({ nodes: [node] }, nodeName(node), nodes.ids[node])),
    ...upTo(linkCount).map((link) =>
      entriesOf({ link }, linkLabel(link), links.ids[link], linkName(link), backwards(link)),
    ),
  ];
  const wanted = spellings(text).filter(Boolean);
  const fits = ({ keys }, test) => keys.some((key) => wanted.some((one) => test(key, one)));
  const rank = (entry) =>
    [
      entry.name === text,
      entry.names.includes(text),
      fits(entry, (key, one) => key === one),
      fits(entry, (key, one) => key.startsWith(one)),
      true,
    ].indexOf(true);
  const found = searchable.filter((entry) => fits(entry, (key, one) => key.includes(one)));
  return found
    .map((entry) => [rank(entry), entry])
    .sort(([one], [other]) => one - other)
    .slice(0, MOST_MATCHES)
    .map(([, entry]) => entry);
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
