// Who is out after a fault, and for how long. Parts are the nodes and then the links; a joint is where the two meet.
//
// At a given time, the fault's zone is all that it reaches without crossing a switch that is open or has operated. A node
// is supplied if a path outside that zone joins it to a source.

import { jointsAt, linkCount, links, nodeCount, nodes, placedSwitches, upTo } from "./content.js";

// `hours` has the time after which switching brings each node back. The others of `cutOff` wait for the repair.
export function afterSwitching(design, down, dead) {
  const joints = jointsOf(design);
  const faults = [...dead, ...[...down].map((link) => nodeCount + link)];
  const repair = Math.max(
    0,
    ...[...dead].map((node) => nodes.repairs[node] ?? 0),
    ...[...down].map((link) => links.repairs[link]),
  );
  const normally = supplied(joints, [], -1);
  const atFirst = supplied(joints, faults, 0);
  const isCustomer = (node) => nodes.demands[node] > 0 || nodes.loads?.[node] > 0;
  const cutOff = upTo(nodeCount).filter((node) => isCustomer(node) && !(normally[node] && atFirst[node]));
  const times = [...new Set(joints.hours)].filter((time) => time > 0 && time < (repair || Infinity));
  const hours = new Map();
  for (const time of faults.length ? times.sort((one, other) => one - other) : []) {
    const now = supplied(joints, faults, time);
    for (const node of cutOff) if (now[node] && normally[node] && !hours.has(node)) hours.set(node, time);
  }
  return { cutOff, hours, repair };
}

// A link that is not built is open for ever.
function jointsOf(design) {
  const hours = new Float64Array(2 * linkCount).fill(Infinity);
  const isOpen = Uint8Array.from(hours, (_, joint) => !design.links[joint >> 1]);
  for (const one of placedSwitches(design)) {
    const joint = 2 * one.link + Number(links.ends[2 * one.link] !== one.node);
    hours[joint] = Math.min(hours[joint], one.hours);
    isOpen[joint] |= one.open ?? 0;
  }
  for (let link = 0; link < linkCount; link++) {
    if (links.ends[2 * link] === links.ends[2 * link + 1]) isOpen[2 * link + 1] = 1; // a self-loop has one joint
  }
  return { hours, isOpen };
}

function supplied({ hours, isOpen }, faults, time) {
  const zone = reached(faults, (joint) => !isOpen[joint] && hours[joint] > time, null);
  return reached(nodes.sources, (joint) => !isOpen[joint] || hours[joint] <= time, zone);
}

function reached(starts, mayCross, barred) {
  const isReached = new Uint8Array(nodeCount + linkCount);
  const waiting = [];
  const visit = (part) => {
    if (isReached[part] || barred?.[part]) return;
    isReached[part] = 1;
    waiting.push(part);
  };
  for (const part of starts) visit(part);
  for (const part of waiting) {
    const link = part - nodeCount;
    for (const joint of link < 0 ? jointsAt[part] : [2 * link, 2 * link + 1]) {
      if (mayCross(joint)) visit(link < 0 ? nodeCount + (joint >> 1) : links.ends[joint]);
    }
  }
  return isReached;
}
