// Painting a scene. `view` has the size of the canvas in pixels, the point at its centre, and the pixels per step.

import { amounts, content, figure, linkCount, links, nodeCount, nodeName, upTo } from "./content.js";
import { COLOURS, drawBadge, drawLines, drawMarks } from "./pens.js";
import { courses, lengthOf, placeOf } from "./shapes.js";

const ROOMY = 34; // pixels; where a typical link is shorter, lines get thinner and marks smaller
const LARGEST_DEMAND = 13; // pixels
const MOST_NAMES = 160;
const SMALLEST = { node: 0.42, demand: 0.2, switch: 0.5 }; // these are left out where they would be thinner
const LEAST_THINNING = {
  existing: 0.5,
  gone: 0.5,
  new: 0.6,
  upgraded: 0.7,
  weak: 0.85,
  breaker: 0.6,
  open: 0.6,
  cutOff: 0.6,
  switched: 0.75,
};

const typicalLength =
  upTo(linkCount)
    .map(lengthOf)
    .sort((one, other) => one - other)[linkCount >> 1] || 50_000;
const mostAmount = amounts?.reduce((most, amount) => Math.max(most, amount), 0);
const byAmount = upTo(nodeCount).sort((one, other) => (amounts ? amounts[other] - amounts[one] : 0));

export const roomyScale = (2 * ROOMY) / typicalLength;

export function paint(pen, view, scene) {
  const [left, top] = [view.width / 2 - view.x * view.scale, view.height / 2 - view.y * view.scale];
  const onScreen = (points) => points.map((value, at) => value * view.scale + (at % 2 ? top : left));
  const isSeen = ([x, y]) => x > -20 && y > -20 && x < view.width + 20 && y < view.height + 20;
  const seenPoints = (points) =>
    points.map(([x, y, own]) => [x * view.scale + left, y * view.scale + top, own]).filter(isSeen);
  const room = Math.min(1, (typicalLength * view.scale) / ROOMY) ** 0.6;
  paintLand(pen, view, content.land.map(onScreen));
  for (const [kind, listed] of Object.entries(scene.lines)) {
    const lines = listed.map((link) => onScreen(courses[link])).filter((points) => crossesScreen(points, view));
    drawLines(pen, kind, lines, Math.max(room, LEAST_THINNING[kind] ?? 1));
  }
  for (const [kind, points] of Object.entries(scene.marks)) {
    if (room < (SMALLEST[kind] ?? 0)) continue;
    const thinning = kind in SMALLEST ? room : Math.max(room, LEAST_THINNING[kind] ?? 0.85);
    const sized = seenPoints(points).map(([x, y, own]) => [
      x,
      y,
      own && room * Math.max(LARGEST_DEMAND * Math.sqrt(own / mostAmount), 2.5),
    ]);
    drawMarks(pen, kind, sized, thinning);
  }
  const badges = [
    ...scene.ranks,
    ...scene.step.added.map((at) => ["+", at]),
    ...scene.step.dropped.map((at) => ["−", at]),
  ];
  const taken = badges.flatMap(([text, at]) => seenPoints([at]).map(([x, y]) => ({ text, x, y, half: 9 })));
  for (const { text, x, y } of [...taken].reverse()) drawBadge(pen, text, x, y);
  const ends = [...scene.lines.chosen, ...scene.lines.new.slice(0, 30)].flatMap((link) =>
    links.ends.slice(2 * link, 2 * link + 2),
  );
  const named =
    scene.hasNames && room > 0.8
      ? [...scene.named, ...ends, ...byAmount]
      : scene.hasNames
        ? scene.named.slice(0, 12)
        : [];
  const sizes = (point) => ({ x: point[0], y: point[1], half: 3, rise: 9 });
  const dots = room > 0.8 ? seenPoints([...scene.marks.demand, ...scene.marks.node, ...scene.marks.source]) : [];
  taken.push(...dots.slice(0, 2 * MOST_NAMES).map(sizes));
  paintNames(pen, view, named, (node) => seenPoints([placeOf(node)])[0], taken);
  if (content.scale) paintScale(pen, view);
}

function crossesScreen(points, { width, height }) {
  let sides = 15;
  for (let at = 0; at < points.length; at += 2) {
    sides &=
      (points[at] < 0) | ((points[at] > width) << 1) | ((points[at + 1] < 0) << 2) | ((points[at + 1] > height) << 3);
  }
  return !sides;
}

function paintLand(pen, view, rings) {
  pen.fillStyle = rings.length ? COLOURS.sea : COLOURS.land;
  pen.fillRect(0, 0, view.width, view.height);
  Object.assign(pen, { fillStyle: COLOURS.land, strokeStyle: COLOURS.border, lineWidth: 1, lineJoin: "round" });
  for (const points of rings.filter((ring) => crossesScreen(ring, view))) {
    pen.beginPath();
    for (let at = 0; at < points.length; at += 2) pen.lineTo(points[at], points[at + 1]);
    pen.fill();
    pen.stroke();
  }
}

// Above the node, or else below or beside it. Where all those places are taken, the name is left out.
function paintNames(pen, view, named, pointOf, taken) {
  Object.assign(pen, {
    font: "12px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
    lineWidth: 3.5,
  });
  Object.assign(pen, { fillStyle: COLOURS.ink, strokeStyle: "#ffffffe6", lineJoin: "round" });
  const before = taken.length;
  let left = 4 * MOST_NAMES;
  for (const node of new Set(named)) {
    const point = pointOf(node);
    if (!point) continue;
    if (left-- < 0 || taken.length > before + MOST_NAMES) return;
    const text = nodeName(node).length > 28 ? `${nodeName(node).slice(0, 27)}…` : nodeName(node);
    const half = pen.measureText(text).width / 2 + 2;
    const lift = 11 + (amounts ? (LARGEST_DEMAND - 4) * Math.sqrt(amounts[node] / mostAmount) : 0);
    const places = [
      [0, -lift],
      [0, lift + 1],
      [half + lift - 4, 0],
      [4 - half - lift, 0],
    ].map(([x, y]) => ({ x: point[0] + x, y: point[1] + y, half }));
    const isFree = (place) =>
      taken.every(
        (other) => Math.abs(other.x - place.x) > other.half + half || Math.abs(other.y - place.y) > (other.rise ?? 14),
      );
    const free = places.find((place) => place.x > half && place.x < view.width - half && isFree(place));
    if (!free) continue;
    taken.push(free);
    pen.strokeText(text, free.x, free.y);
    pen.fillText(text, free.x, free.y);
  }
}

// From west to east, at the latitude of the map's centre.
function paintScale(pen, view) {
  const { step, north, degrees } = content.scale;
  const latitude = degrees ? Math.min(Math.abs(north - view.y * degrees), 85) : 0;
  const perPixel = (step * Math.cos((latitude * Math.PI) / 180)) / view.scale;
  const power = 10 ** Math.floor(Math.log10(140 * perPixel));
  const length = power * [5, 2, 1].find((digit) => digit * power <= 140 * perPixel * (1 + 1e-9));
  const text = !degrees
    ? `${figure(length)} in x and y`
    : length < 1
      ? `${figure(1000 * length)} m`
      : `${figure(length)} km`;
  const [x, y, width] = [14, view.height - 14, length / perPixel];
  drawLines(pen, "existing", [[x, y - 6, x, y, x + width, y, x + width, y - 6]]);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "left", textBaseline: "bottom", lineWidth: 3.5 });
  Object.assign(pen, { fillStyle: COLOURS.ink, strokeStyle: "#ffffffe6" });
  pen.strokeText(text, x + 5, y - 3);
  pen.fillText(text, x + 5, y - 3);
}
