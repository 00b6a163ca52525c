// Unmasks a number, after asking for the reason that goes to the audit trail.

import { call } from "./api.js";
import { attempt, byId, find, make, report } from "./dom.js";

const dialog = find("#reason", HTMLDialogElement);
const form = find("form", HTMLFormElement, dialog);

/**
 * @param {string} title What the number is wanted for.
 * @param {string} id A payment's or an alert's.
 * @param {(phoneNumber: string, reason: string) => unknown} use
 */
export function withNumber(title, id, use) {
  form.reset();
  report(form, "");
  byId("reason-title").textContent = title;
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(form, async () => {
      const reason = find("input", HTMLInputElement, form).value;
      const { phoneNumber } = await call("/api/customers/reveal", { id, reason });
      await use(phoneNumber, reason);
      dialog.close();
    });
  };
  dialog.showModal();
}

form.addEventListener("reset", () => dialog.close());

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.reveal) return;
  withNumber("Show the whole number", target.dataset.reveal, (number) => target.replaceWith(make("strong", "revealed", number)));
});
