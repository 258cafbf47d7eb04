// What the map shows of a state: links by their kind of line, nodes and switches by their kind of mark, and badges.

import {
  amounts,
  content,
  designAt,
  isNew,
  isUpgrade,
  linkCount,
  links,
  nodeCount,
  nodes,
  placedSwitches,
  stops,
  upTo,
} from "./content.js";
import { placeOf, pointAlong, startsAt } from "./shapes.js";

const MOST_WEAK = 5;
const MOST_BADGES = 60; // for what comes and goes in one step
const MOST_NAMED = 6; // of the nodes that are cut off; more names would hide their marks
const SWITCH_ALONG = 0.22; // of its link, from its node

function switchMark(one) {
  const kind = "cost" in one ? "newSwitch" : one.open ? "open" : one.hours ? "switch" : "breaker";
  return [kind, pointAlong(one.link, startsAt(one.link, one.node) ? SWITCH_ALONG : 1 - SWITCH_ALONG)];
}

// Against the stop before, on a curve.
export function changesAt(place, design) {
  const stop = stops[place];
  const [ofLinks, ofSwitches] = content.isCurve && place ? [stop.links.filter(isNew), stop.switches] : [[], []];
  return {
    added: ofLinks.filter((link) => design.links[link]),
    dropped: ofLinks.filter((link) => !design.links[link]),
    addedSwitches: ofSwitches.filter((one) => design.switches[one]),
    droppedSwitches: ofSwitches.filter((one) => !design.switches[one]),
  };
}

function stepBadges(place, design) {
  const { added, dropped, addedSwitches, droppedSwitches } = changesAt(place, design);
  const marks = (numbers, within) =>
    placedSwitches(within)
      .filter((one) => numbers.includes(one.number))
      .map((one) => switchMark(one)[1]);
  const plus = [...added.map((link) => pointAlong(link, 0.5)), ...marks(addedSwitches.slice(0, MOST_BADGES), design)];
  const minus = dropped.map((link) => pointAlong(link, 0.5));
  if (droppedSwitches.length) minus.push(...marks(droppedSwitches.slice(0, MOST_BADGES), designAt(place - 1)));
  return { added: plus.slice(0, MOST_BADGES), dropped: minus.slice(0, MOST_BADGES) };
}

// `hidden` has the layers that the reader has turned off.
export function sceneOf(state, design, outcome, chosen, hidden) {
  const built = upTo(linkCount).filter((link) => design.links[link]);
  const replaced = new Set(built.filter(isUpgrade).map((link) => links.replaces[link]));
  const weakest = stops[state.place].tables?.find((table) => table.key === "weakest")?.rows ?? [];
  const weak = hidden.has("weak") ? [] : weakest.slice(0, MOST_WEAK).map(([target]) => target.link);
  const isPlan = !stops[state.place].isWhole || built.some((link) => !isNew(link));
  const lines = {
    weak,
    chosen: chosen?.link === undefined ? [] : [chosen.link],
    gone: [...replaced, ...changesAt(state.place, design).dropped],
    existing: built.filter((link) => !(isPlan && isNew(link))),
    new: built.filter((link) => isPlan && isNew(link) && !isUpgrade(link)),
    upgraded: built.filter(isUpgrade),
    down: [...outcome.down],
  };
  const isSized = amounts !== null && !hidden.has("demand");
  const marks = {
    node: upTo(nodeCount)
      .filter((node) => !(isSized && amounts[node] > 0))
      .map(placeOf),
    demand: isSized
      ? upTo(nodeCount)
          .filter((node) => amounts[node] > 0)
          .map((node) => [...placeOf(node), amounts[node]])
      : [],
    switch: [],
    breaker: [],
    open: [],
    terminal: (nodes.terminals ?? []).map(placeOf),
    source: nodes.sources.map(placeOf),
    newSwitch: [],
    switched: outcome.cutOff.filter((node) => outcome.hours?.has(node)).map(placeOf),
    cutOff: outcome.cutOff.filter((node) => !outcome.hours?.has(node) && !outcome.dead.has(node)).map(placeOf),
    failed: [...[...outcome.down].map((link) => pointAlong(link, 0.5)), ...[...outcome.dead].map(placeOf)],
    chosen: (chosen?.nodes ?? []).map(placeOf),
  };
  for (const [kind, point] of placedSwitches(design).map(switchMark)) {
    if (kind === "newSwitch" || !hidden.has("switches")) marks[kind].push(point);
  }
  const named = [
    ...(chosen?.nodes ?? []),
    ...outcome.dead,
    ...(outcome.cutOff.length <= MOST_NAMED ? outcome.cutOff : []),
    ...nodes.sources,
    ...(nodes.terminals ?? []),
  ];
  const ranks = weak.map((link, rank) => [String(rank + 1), pointAlong(link, 0.38)]);
  return { lines, marks, ranks, step: stepBadges(state.place, design), named, hasNames: !hidden.has("names") };
}
