// Making elements. Strings always go in as text, so a name from the user's file is never read as markup.

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-")) made.setAttribute(key, value);
    else made[key] = value;
  }
  made.append(...children);
  return made;
}

export const button = (text, onclick, properties = {}) =>
  make("button", { type: "button", onclick, ...properties }, text);

export function checkbox(text, checked, onchange, key) {
  return make("label", {}, make("input", { type: "checkbox", checked, onchange, "data-key": key }), text);
}

// Whoever works by keyboard keeps their place, if the new content has an element with the same key.
export function refill(holder, children) {
  const key = holder.contains(document.activeElement) ? document.activeElement.dataset.key : undefined;
  holder.replaceChildren(...children);
  if (key) [...holder.querySelectorAll("[data-key]")].find((one) => one.dataset.key === key)?.focus();
}
