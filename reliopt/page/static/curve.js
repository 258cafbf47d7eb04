// The budget slider, and the curve that it moves along.

import { withBudget } from "./address.js";
import { content, counted, figure, linkName, nodeName, stops, switches } from "./content.js";
import { byId } from "./dom.js";
import { changesAt } from "./scene.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [8, 312, 20, 120]; // in the picture's own units
const MOST_DOTS = 60;
const NAMED_CHANGES = 3;

// On a log scale, unless the figures are within a factor of ten. A design that never fails lies on the bottom edge.
const curvePoints = (() => {
  const harms = stops.map((stop) => stop.harm).filter((harm) => harm > 0);
  const [least, most] = [Math.min(...harms), Math.max(...harms)];
  const height = (harm) =>
    most > 10 * least ? 0.04 + (0.96 * Math.log(harm / least)) / Math.log(most / least) : harm / most;
  const dearest = stops.at(-1).cost || 1;
  const points = stops.map(({ cost, harm }) => [
    LEFT + ((RIGHT - LEFT) * cost) / dearest,
    BOTTOM - (BOTTOM - TOP) * (harm > 0 ? height(harm) : 0),
  ]);
  return Object.assign(points, { isLog: most > 10 * least });
})();

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(byId("curve").namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.textContent = text;
  return made;
}

// `change` takes a budget and its place.
export function startBudget(change) {
  const choose = (place) => change({ place, budget: stops[place].cost });
  byId("amount").oninput = ({ target }) => target.setCustomValidity("");
  byId("typed").onsubmit = (event) => {
    const found = withBudget(byId("amount").value);
    event.preventDefault();
    byId("amount").setCustomValidity(found ? "" : "Type a number, such as 150,000 or 2.5.");
    if (byId("amount").reportValidity()) change(found);
  };
  byId("budget").hidden = stops.length < 2 || !(content.isCurve || stops[0].links.length);
  Object.assign(byId("slider"), { max: stops.length - 1, oninput: (event) => choose(Number(event.target.value)) });
  byId("curve").toggleAttribute("hidden", !content.isCurve);
  byId("curve").setAttribute("aria-label", `${content.harmName} against cost`);
  byId("curve").onclick = (event) => {
    const x = (320 * event.offsetX) / byId("curve").clientWidth;
    const distances = curvePoints.map(([own]) => Math.abs(own - x));
    choose(distances.indexOf(Math.min(...distances)));
  };
}

export function showBudget({ place, budget }, design) {
  const [stop, [x, y]] = [stops[place], curvePoints[place]];
  byId("slider").value = place;
  byId("amount").value = figure(budget ?? stop.cost, 12);
  byId("slider").setAttribute("aria-valuetext", `cost ${stop.costText}, ${content.harmName} ${stop.harmText}`);
  byId("step").textContent = content.isCurve
    ? stepText(place, design)
    : "Slide between the network as it stands and what is built.";
  byId("curve").replaceChildren(
    shape("path", { class: "axis", d: `M${LEFT} ${BOTTOM}H${RIGHT}` }),
    shape("path", {
      class: "steps",
      d: `M${curvePoints[0]}${curvePoints.map((point) => `H${point[0]}V${point[1]}`).join("")}`,
    }),
    ...(stops.length <= MOST_DOTS ? curvePoints.map(([cx, cy]) => shape("circle", { cx, cy, r: 2.2 })) : []),
    shape("circle", { class: "now", cx: x, cy: y, r: 5 }),
    shape(
      "text",
      { x: LEFT, y: 10 },
      `${content.harmName}${curvePoints.isLog ? " (log scale)" : ""}: ${stop.harmText}`,
    ),
    shape("text", { x: LEFT, y: 135 }, "cost 0"),
    shape("text", { x: RIGHT, y: 135, "text-anchor": "end" }, stops.at(-1).costText),
  );
}

const switchName = (number) => `a switch at ${nodeName(switches[number].node)} on ${linkName(switches[number].link)}`;

function stepText(place, design) {
  const { added, dropped, addedSwitches, droppedSwitches } = changesAt(place, design);
  const listed = (verb, ofLinks, ofSwitches) => {
    const named = ofLinks.length > NAMED_CHANGES ? [counted(ofLinks.length, "link")] : ofLinks.map(linkName);
    named.push(...ofSwitches.slice(0, NAMED_CHANGES).map(switchName));
    const rest = ofSwitches.length - NAMED_CHANGES;
    if (rest > 0) named.push(counted(rest, "more switch", "more switches"));
    return named.length ? ` ${verb} ${named.join("; ")}.` : "";
  };
  return `Step ${place + 1} of ${stops.length}.${listed("It adds", added, addedSwitches)}${listed("It drops", dropped, droppedSwitches)}`;
}
