// Asks for the reason that goes to the audit trail, as before a number is unmasked.

import { call } from "./api.js";
import { attempt, byId, find, make, report } from "./dom.js";
import { dropDrafts, keepDrafts, restoreDrafts } from "./drafts.js";

const dialog = find("#reason", HTMLDialogElement);
const form = find("form", HTMLFormElement, dialog);

/**
 * @param {string} title What is about to be done.
 * @param {(reason: string) => Promise<unknown>} act
 */
export function withReason(title, act) {
  form.reset();
  find("input", HTMLInputElement, form).dataset.draft = `reason:${location.pathname}:${title}`;
  restoreDrafts(form);
  report(form, "");
  byId("reason-title").textContent = title;
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(form, async () => {
      dropDrafts(form); // an action that succeeds may leave the page
      await act(find("input", HTMLInputElement, form).value).catch((error) => {
        keepDrafts(form);
        throw error;
      });
      dialog.close();
    });
  };
  dialog.showModal();
}

/**
 * @param {string} title What the number is wanted for.
 * @param {string} id A payment's, an alert's or a customer's.
 * @param {(phoneNumber: string, reason: string) => unknown} use
 */
export function withNumber(title, id, use) {
  withReason(title, async (reason) => use((await call("/api/customers/reveal", { id, reason })).phoneNumber, reason));
}

form.addEventListener("reset", () => dialog.close());

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.reveal) return;
  withNumber("Show the whole number", target.dataset.reveal, (number) => target.replaceWith(make("strong", "revealed", number)));
});
