// The state in words. It names the nodes that are cut off, and no others.

import { content, counted, figure, nodeName, nodes, stops } from "./content.js";
import { lostDemand } from "./outcome.js";

const MOST_NAMES = 40;

function someNames(listed) {
  const rest = listed.length - MOST_NAMES;
  return listed.slice(0, MOST_NAMES).map(nodeName).join(", ") + (rest > 0 ? ` and ${figure(rest)} more` : "");
}

function shareText({ lost, whole }) {
  const percent = (100 * lost) / whole;
  const shown = lost < whole && percent > 99.9 ? "over 99.9" : figure(percent, 3);
  return `${shown}\u00a0% of the ${content.measure === "traffic" ? "traffic" : "demand"} (${figure(lost, 6)} of ${figure(whole, 6)})`;
}

function budgetSentence({ budget, unreadBudget }, { cost }) {
  if (unreadBudget !== null) return `The budget “${unreadBudget}” is not a number, so no budget is set.`;
  if (budget === null || budget === cost) return "";
  const text = figure(budget, 12);
  return cost > budget * (1 + 1e-12) ? `No listed design is within a budget of ${text}.` : `The budget is ${text}.`;
}

function costSentence(stop) {
  if (stop.isToday) return "Nothing new is built, so the cost is 0.";
  if (content.isCounted && stop.cost) return `Each thing that is built counts 1, so the cost is ${stop.costText}.`;
  return `${stop.isWhole ? "Building all of this" : "This design"} costs ${stop.costText}.`;
}

function downSentence(state, { down, dead }) {
  const parts = [down.size && counted(down.size, "link"), dead.size && counted(dead.size, "node")].filter(Boolean);
  const idle = state.unknown + [...state.failed.links].filter((link) => !down.has(link)).length;
  const strays = idle ? ` The address also names ${counted(idle, "thing")} that this design does not have.` : "";
  if (!parts.length) return `Nothing is down.${strays}`;
  return `${parts.join(" and ").replace(/^1 /, "One ")} ${down.size + dead.size > 1 ? "are" : "is"} down.${strays}`;
}

function switchingSentences({ cutOff, hours, repair }) {
  const [switched, waiting] = [true, false].map((is) => cutOff.filter((node) => hours.has(node) === is));
  const longest = [...hours.values()].reduce((most, time) => Math.max(most, time), 0);
  const sentence = (until, time, listed) =>
    `Out until ${until}${time ? `, ${figure(time, 3)} h at most` : ""}: ${someNames(listed)}. That is ${shareText(lostDemand(listed))}.`;
  return [
    switched.length && sentence("switching", longest, switched),
    waiting.length && sentence("repair", repair, waiting),
  ].filter(Boolean);
}

function lossSentences(outcome) {
  if (!outcome.cutOff.length) {
    const whole = nodes.terminals ? "All terminals are connected." : "All nodes are connected.";
    return [{ connection: whole, traffic: "All traffic gets through." }[content.measure] ?? "All demand is served."];
  }
  if (content.measure === "switches") return switchingSentences(outcome);
  const names = `Cut off: ${someNames(outcome.cutOff)}.`;
  return content.measure === "connection" ? [names] : [names, `That loses ${shareText(outcome)}.`];
}

export const statusText = (state, outcome) =>
  [
    budgetSentence(state, stops[state.place]),
    costSentence(stops[state.place]),
    downSentence(state, outcome),
    ...lossSentences(outcome),
  ]
    .filter(Boolean)
    .join(" ");
