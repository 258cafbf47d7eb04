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

// `unknown` counts the ids that this page does not have, such as those of links that no design builds.
export function readAddress() {
  const given = new Map(
    location.hash
      .slice(1)
      .split("&")
      .map((part) => part.split(/=(.*)/s).slice(0, 2)),
  );
  const state = { failed: {}, unknown: 0, place: content.first, budget: null, view: null };
  for (const [kind, { key, ids }] of Object.entries(PARTS)) {
    const wanted = new Set((given.get(key) ?? "").split(",").filter(Boolean).map(decoded));
    state.failed[kind] = new Set(ids.flatMap((id, number) => (wanted.delete(id) ? [number] : [])));
    state.unknown += wanted.size;
  }
  const budget = Number(decoded(given.get("budget") || "none"));
  if (budget >= 0) {
    state.budget = budget;
    state.place = Math.max(
      0,
      stops.findLastIndex((stop) => stop.cost <= budget * (1 + 1e-12)),
    );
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
