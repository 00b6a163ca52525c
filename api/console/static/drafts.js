// Keeps what has been typed, and what has just happened, through a reload or a new sign-in. It stays in this tab.

import { byId } from "./dom.js";

/**
 * Each person has their own drafts, also on a shared computer.
 * @param {string} name
 */
export const draftKey = (name) => `simshield:${document.body.dataset.staff}:${name}`;

/** @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement} Field */

/**
 * @param {ParentNode} within
 * @returns {NodeListOf<Field>}
 */
const fieldsOf = (within) => within.querySelectorAll("[data-draft]");

/** @param {Field} field */
const keyOf = (field) => draftKey(field.dataset.draft ?? "");

/** @param {ParentNode} within */
export function restoreDrafts(within) {
  for (const field of fieldsOf(within)) field.value = sessionStorage.getItem(keyOf(field)) ?? field.value;
}

/** @param {ParentNode} within */
export function keepDrafts(within) {
  for (const field of fieldsOf(within)) sessionStorage.setItem(keyOf(field), field.value);
}

/** @param {ParentNode} within */
export function dropDrafts(within) {
  for (const field of fieldsOf(within)) sessionStorage.removeItem(keyOf(field));
}

/**
 * Reads the page again, and then says what was done. It never resolves, so the form stays busy meanwhile.
 * @param {string} done
 * @returns {Promise<never>}
 */
export function reloadSaying(done) {
  sessionStorage.setItem(draftKey("done"), done);
  location.reload();
  return new Promise(() => {});
}

document.addEventListener("input", ({ target }) => {
  const field = /** @type {Field} */ (target);
  if (field.dataset.draft) sessionStorage.setItem(keyOf(field), field.value);
});

restoreDrafts(document);

const done = sessionStorage.getItem(draftKey("done"));
if (done) {
  sessionStorage.removeItem(draftKey("done"));
  Object.assign(byId("done"), { textContent: done, hidden: false });
}
