// Who is cut off when some things are down. This is connectivity alone: no probability comes into it.

import { content, jointsAt, links, nodeCount, nodes, risks, upTo } from "./content.js";
import { afterSwitching } from "./switching.js";

// `down` has the links that are failed themselves or by a risk. `cutOff` lists nodes, and `lost` is a share of `whole`.
export function outcomeOf(design, failed) {
  const down = new Set([...failed.links, ...[...failed.risks].flatMap((risk) => risks[risk].links)]);
  const dead = new Set([...failed.nodes, ...[...failed.risks].flatMap((risk) => risks[risk].nodes)]);
  for (const link of down) if (!design.links[link]) down.delete(link);
  if (content.measure === "switches") {
    const found = afterSwitching(design, down, dead);
    return { down, dead, ...found, ...lostDemand(found.cutOff) };
  }
  const works = design.links.slice();
  for (const link of [...down, ...links.neverUp]) works[link] = 0;
  for (const node of dead) for (const joint of jointsAt[node]) works[joint >> 1] = 0;
  const measures = { connection: partedTerminals, service: unservedCustomers, traffic: lostTraffic };
  return { down, dead, ...measures[content.measure](partsUnder(works), dead) };
}

// Each node's part, named by its first node.
function partsUnder(works) {
  const part = new Int32Array(nodeCount).fill(-1);
  for (let first = 0; first < nodeCount; first++) {
    if (part[first] >= 0) continue;
    part[first] = first;
    const waiting = [first];
    for (const node of waiting) {
      for (const joint of jointsAt[node]) {
        const other = links.ends[joint ^ 1];
        if (works[joint >> 1] && part[other] < 0) {
          part[other] = first;
          waiting.push(other);
        }
      }
    }
  }
  return part;
}

function largest(sums) {
  let best = null;
  for (const [key, sum] of sums) if (sum > (best === null ? 0 : sums.get(best))) best = key;
  return best;
}

// Those outside the part that holds most of them.
function partedTerminals(part, dead) {
  const terminals = nodes.terminals ?? upTo(nodeCount);
  const counts = new Map();
  for (const node of terminals) if (!dead.has(node)) counts.set(part[node], (counts.get(part[node]) ?? 0) + 1);
  const main = largest(counts);
  return { cutOff: terminals.filter((node) => part[node] !== main) };
}

function unservedCustomers(part, dead) {
  const fed = new Set(nodes.sources.filter((node) => !dead.has(node)).map((node) => part[node]));
  const cutOff = upTo(nodeCount).filter((node) => nodes.demands[node] > 0 && !fed.has(part[node]));
  return { cutOff, ...lostDemand(cutOff) };
}

export function lostDemand(cutOff) {
  const lost = cutOff.reduce((sum, node) => sum + nodes.demands[node], 0);
  return { lost, whole: nodes.demands.reduce((sum, demand) => sum + demand, 0) };
}

// The ends of lost traffic, outside the part that carries most.
function lostTraffic(part) {
  const { pairs } = content;
  const [carried, isLosing] = [new Map(), new Uint8Array(nodeCount)];
  let [lost, whole] = [0, 0];
  for (let at = 0; at < pairs.length; at += 3) {
    const [one, other, volume] = [pairs[at], pairs[at + 1], pairs[at + 2]];
    whole += volume;
    if (part[one] === part[other]) carried.set(part[one], (carried.get(part[one]) ?? 0) + volume);
    else if (volume > 0) {
      lost += volume;
      isLosing[one] = 1;
      isLosing[other] = 1;
    }
  }
  const main = largest(carried);
  return { cutOff: upTo(nodeCount).filter((node) => isLosing[node] && part[node] !== main), lost, whole };
}
