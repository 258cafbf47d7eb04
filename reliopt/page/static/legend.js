// The legend has what is on the map, drawn with the same pens. Some of its entries turn a layer on and off.

import { amounts, content, switches } from "./content.js";
import { byId, checkbox, make, refill } from "./dom.js";
import { drawBadge, drawLines, drawMarks } from "./pens.js";

const LINE_NAMES = { existing: "existing link", new: "new link", upgraded: "upgraded link", down: "down" };
const MARK_NAMES = {
  source: "source",
  terminal: "terminal",
  newSwitch: "new switch",
  breaker: "breaker",
  open: "open switch",
  switched: "out until switching",
  cutOff: content.measure === "switches" ? "out until repair" : "cut off",
  failed: "failed",
};

function sample(draw) {
  const canvas = make("canvas", { width: 96, height: 60, "aria-hidden": "true" });
  const pen = canvas.getContext("2d");
  pen.scale(3, 3);
  draw(pen);
  return canvas;
}

const lineSample = (kind) => sample((pen) => drawLines(pen, kind, [[4, 10, 28, 10]]));
const markSample = (kind) => sample((pen) => drawMarks(pen, kind, [[16, 10]], kind === "source" ? 0.75 : 0.9));

const badgeSample = (text, kind) =>
  sample((pen) => {
    if (kind) drawLines(pen, kind, [[4, 10, 28, 10]], 0.7);
    drawBadge(pen, text, 16, 10);
  });

export function showLegend(scene, hidden, toggle) {
  const entry = (picture, text) => make("li", {}, picture, text);
  const layer = (name, picture, text) => {
    const label = checkbox(text, !hidden.has(name), () => toggle(name), name);
    label.firstChild.after(picture);
    return make("li", {}, label);
  };
  const isOnlyLinks = !scene.lines.new.length && content.stops[0].isWhole;
  const lines = Object.entries(LINE_NAMES).filter(([kind]) => scene.lines[kind].length);
  const marks = Object.entries(MARK_NAMES).filter(([kind]) => scene.marks[kind].length);
  const entries = [
    ...lines.map(([kind, text]) => entry(lineSample(kind), kind === "existing" && isOnlyLinks ? "link" : text)),
    ...marks.map(([kind, text]) => entry(markSample(kind), text)),
    scene.step.added.length && entry(badgeSample("+"), "added at this step"),
    scene.step.dropped.length && entry(badgeSample("−", "gone"), "dropped at this step"),
    switches.length && layer("switches", markSample("switch"), "switches"),
    amounts &&
      layer("demand", markSample("demand"), `${content.measure === "traffic" ? "traffic" : "demand"}, by area`),
    layer("weak", badgeSample("1", "weak"), "weakest links, by rank"),
    layer("names", "", "names"),
  ];
  refill(byId("legend"), entries.filter(Boolean));
}
