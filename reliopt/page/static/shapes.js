// Where things are on the map, in the steps of its grid.

import { endsOf, isUpgrade, linkCount, links, nodeCount, nodes, upTo } from "./content.js";

const BOW = 0.09; // of their length, between links that run side by side
const LOOP = 4000; // steps across, for a link from a node to itself

export const placeOf = (node) => [nodes.places[2 * node], nodes.places[2 * node + 1]];

// Each link's points, x and y in turn. An upgrade lies on the link that it replaces.
export const courses = (() => {
  const seen = new Map();
  const found = [];
  const samePlace = (link) => isUpgrade(link) && pairKey(link) === pairKey(links.replaces[link]);
  for (const link of upTo(linkCount).filter((one) => !samePlace(one))) {
    const rank = link in links.routes ? 0 : (seen.get(pairKey(link)) ?? 0);
    if (!(link in links.routes)) seen.set(pairKey(link), rank + 1);
    found[link] = courseOf(link, rank);
  }
  for (const link of upTo(linkCount).filter(samePlace)) {
    found[link] = link in links.routes ? courseOf(link, 0) : found[links.replaces[link]];
  }
  return found;
})();

function pairKey(link) {
  return Math.min(...endsOf(link)) * nodeCount + Math.max(...endsOf(link));
}

function courseOf(link, rank) {
  const [one, other] = endsOf(link);
  const [[x, y], [toX, toY]] = [placeOf(one), placeOf(other)];
  if (link in links.routes || (!rank && one !== other)) return [x, y, ...(links.routes[link] ?? []), toX, toY];
  const bend = BOW * Math.ceil(rank / 2) * (rank % 2 ? 1 : -1) * (one < other ? 1 : -1);
  return upTo(13).flatMap((step) => {
    const [along, size] = [step / 12, LOOP * (rank + 1)];
    if (one === other)
      return [x + size * Math.sin(2 * Math.PI * along), y + size * (Math.cos(2 * Math.PI * along) - 1)];
    const aside = 4 * bend * along * (1 - along);
    return [x + along * (toX - x) - aside * (toY - y), y + along * (toY - y) + aside * (toX - x)];
  });
}

export function lengthOf(link) {
  const points = courses[link];
  let length = 0;
  for (let at = 2; at < points.length; at += 2)
    length += Math.hypot(points[at] - points[at - 2], points[at + 1] - points[at - 1]);
  return length;
}

// The point at this share of a link's length.
export function pointAlong(link, share) {
  const points = courses[link];
  let left = share * lengthOf(link);
  for (let at = 2; at < points.length; at += 2) {
    const [east, south] = [points[at] - points[at - 2], points[at + 1] - points[at - 1]];
    const part = left / (Math.hypot(east, south) || Infinity);
    if (part <= 1 && (east || south)) return [points[at - 2] + part * east, points[at - 1] + part * south];
    left -= Math.hypot(east, south);
  }
  return points.slice(-2);
}

export function startsAt(link, node) {
  const [x, y] = placeOf(node);
  return courses[link][0] === x && courses[link][1] === y;
}

// West, north, east and south.
export function boxAround(lists) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const points of lists) {
    for (let at = 0; at < points.length; at++) {
      box[at % 2] = Math.min(box[at % 2], points[at]);
      box[2 + (at % 2)] = Math.max(box[2 + (at % 2)], points[at]);
    }
  }
  return box;
}

function distanceTo(points, x, y) {
  let least = Infinity;
  for (let at = 2; at < points.length; at += 2) {
    const east = points[at] - points[at - 2];
    const south = points[at + 1] - points[at - 1];
    const along = ((x - points[at - 2]) * east + (y - points[at - 1]) * south) / (east * east + south * south || 1);
    const share = Math.min(Math.max(along, 0), 1);
    least = Math.min(least, (points[at - 2] + share * east - x) ** 2 + (points[at - 1] + share * south - y) ** 2);
  }
  return Math.sqrt(least);
}

// The node or the built link within `reach`. A node goes first, unless the click is nearer the middle of a short link.
export function thingAt(x, y, reach, isBuilt) {
  let [node, toNode, link, toLink] = [null, reach, null, reach];
  for (let one = 0; one < nodeCount; one++) {
    const distance = Math.hypot(nodes.places[2 * one] - x, nodes.places[2 * one + 1] - y);
    if (distance < toNode) [node, toNode] = [one, distance];
  }
  for (let one = 0; one < linkCount; one++) {
    const distance = isBuilt[one] ? distanceTo(courses[one], x, y) : Infinity;
    if (distance < toLink) [link, toLink] = [one, distance];
  }
  if (node !== null && (link === null || toNode <= lengthOf(link) / 3)) return { nodes: [node] };
  return link === null ? null : { link };
}
