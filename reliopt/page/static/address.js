// The state, as it stands in the address: #budget=900&fail=e3,e7&nodes=Ulm&risks=duct&view=x,y,size

import { content, links, nodes, risks, stops } from "./content.js";

const PARTS = {
  links: { key: "fail", ids: links.ids },
  nodes: { key: "nodes", ids: nodes.ids },
  risks: { key: "risks", ids: risks.map((risk) => risk.id) },
};

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

// The budget, and the best design for it. Thousands may be set off. Null for anything else, such as 1,5.
export function withBudget(text) {
  const digits = text.trim().replace(/^[$€£]\s*/, "");
  if (!/^(\d*|\d{1,3}([,_'’+\s]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i.test(digits) || !/\d/.test(digits)) return null;
  const budget = Number(digits.replace(/[,_'’\s]|(?<!e)\+/gi, ""));
  const place = stops.findLastIndex((stop) => stop.cost <= budget * (1 + 1e-12));
  return Number.isFinite(budget) ? { budget, place: Math.max(0, place) } : null;
}

// `unknown` counts the ids that this page does not have, such as those of links that no design builds.
export function readAddress() {
  const given = new Map(
    location.hash
      .slice(1)
      .split("&")
      .map((part) => part.split(/=(.*)/s).slice(0, 2)),
  );
  const state = { failed: {}, unknown: 0, place: content.first, budget: null, unreadBudget: null, view: null };
  for (const [kind, { key, ids }] of Object.entries(PARTS)) {
    const wanted = new Set((given.get(key) ?? "").split(",").filter(Boolean).map(decoded));
    state.failed[kind] = new Set(ids.flatMap((id, number) => (wanted.delete(id) ? [number] : [])));
    state.unknown += wanted.size;
  }
  if (given.get("budget")) {
    const text = decoded(given.get("budget"));
    Object.assign(state, withBudget(text) ?? { unreadBudget: text });
  }
  const view = (given.get("view") ?? "").split(",").map(Number);
  if (view.length === 3 && view.every(Number.isFinite) && view[2] > 0) state.view = view;
  return state;
}

export function writeAddress(state) {
  const parts = state.budget === null ? [] : [`budget=${state.budget}`];
  for (const [kind, { key, ids }] of Object.entries(PARTS)) {
    const listed = [...state.failed[kind]].map((number) =>
      encodeURIComponent(ids[number].toWellFormed?.() ?? ids[number]),
    );
    if (listed.length) parts.push(`${key}=${listed.join(",")}`);
  }
  if (state.view) parts.push(`view=${state.view.map(Math.round).join(",")}`);
  history.replaceState(null, "", `#${parts.join("&")}`);
}
