// What the solver wrote into the page, and the names that people know things by.

export const content = JSON.parse(document.getElementById("content").textContent);
export const { nodes, links, switches, risks, stops } = content;
export const nodeCount = nodes.ids.length;
export const linkCount = links.ids.length;

export const nodeName = (node) => (nodes.names ?? nodes.ids)[node];
export const endsOf = (link) => [links.ends[2 * link], links.ends[2 * link + 1]];
export const linkName = (link) => endsOf(link).map(nodeName).join(" – ");
export const isNew = (link) => link in links.costs;
export const isUpgrade = (link) => link in links.replaces;
export const upTo = (count) => Array.from({ length: count }, (_, at) => at);

export const figure = (value, digits = 7) => value.toLocaleString("en-US", { maximumSignificantDigits: digits });
export const counted = (count, one, many = `${one}s`) => `${figure(count, 12)} ${count === 1 ? one : many}`;

// A stop lists what comes or goes, against the one before.
export function designAt(place) {
  const design = { links: new Uint8Array(linkCount), switches: new Uint8Array(switches.length) };
  for (const stop of stops.slice(0, place + 1)) {
    for (const link of stop.links) design.links[link] ^= 1;
    for (const one of stop.switches) design.switches[one] ^= 1;
  }
  return design;
}

// The link that carries each switch of a design: its own, or the one that replaces that.
export function placedSwitches(design) {
  const heirs = new Map();
  for (const [link, old] of Object.entries(links.replaces)) if (design.links[link]) heirs.set(old, Number(link));
  return upTo(switches.length)
    .filter((number) => design.switches[number])
    .map((number) => ({
      ...switches[number],
      number,
      link: heirs.get(switches[number].link) ?? switches[number].link,
    }));
}

// For each node, its links. Its end of link i is joint 2i or 2i + 1.
export const jointsAt = upTo(nodeCount).map(() => []);
for (const [joint, node] of links.ends.entries()) jointsAt[node].push(joint);

// For each node: its demand, or the traffic that begins or ends there.
export const amounts = nodes.demands ?? (content.pairs.length ? trafficByNode() : null);

function trafficByNode() {
  const sums = new Array(nodeCount).fill(0);
  for (let at = 0; at < content.pairs.length; at += 3) {
    sums[content.pairs[at]] += content.pairs[at + 2];
    sums[content.pairs[at + 1]] += content.pairs[at + 2];
  }
  return sums;
}
