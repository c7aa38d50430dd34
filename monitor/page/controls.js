// The viewer's choices. They are kept in the address, so a bookmark or a wall display comes back to the same view.

import { find, refill } from "./dom.js";

const form = /** @type {HTMLFormElement} */ (find("#controls"));

/** @param {string} name */
function field(name) {
  return /** @type {HTMLSelectElement | RadioNodeList} */ (form.elements.namedItem(name));
}

function saved() {
  return new URLSearchParams(location.hash.slice(1));
}

/**
 * A saved choice if it is on offer, and otherwise the default.
 * @param {string} name
 */
function chosen(name) {
  const control = field(name);
  const offers = /** @type {(HTMLOptionElement | HTMLInputElement)[]} */ (Array.from(/** @type {ArrayLike<Node>} */ (control)));
  const usual = offers.find((offer) => offer.hasAttribute("selected") || offer.hasAttribute("checked")) ?? offers[0];
  const value = (offers.find((offer) => offer.value === saved().get(name)) ?? usual)?.value ?? "";
  if (control.value !== value) control.value = value;
  return value;
}

/**
 * @param {string} name
 * @param {string} value
 */
export function choose(name, value) {
  const choices = saved();
  choices.set(name, value);
  location.replace(`#${choices}`);
  field(name).value = value;
}

/** @param {() => void} changed */
export function onChange(changed) {
  form.addEventListener("change", ({ target }) => {
    const { name, value } = /** @type {HTMLInputElement} */ (target);
    choose(name, value);
  });
  addEventListener("hashchange", changed);
}

/**
 * Fills a list that depends on the data, and gives the choice from it.
 * @param {string} name
 * @param {string[]} values the default first
 */
export function offer(name, values) {
  refill(/** @type {HTMLSelectElement} */ (field(name)), values.map((value) => new Option(value, value)));
  return chosen(name);
}

export function choices() {
  return {
    quantity: /** @type {Quantity} */ (chosen("show")),
    stretch: Number(chosen("scale")),
    ground: chosen("ground"),
    spanMs: Number(chosen("minutes")) * 60e3,
  };
}
