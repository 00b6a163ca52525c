// Takes a case or gives it back, so that two people do not work on the same one.

import { call } from "./api.js";
import { find, onSubmit } from "./dom.js";

const me = document.body.dataset.staff;

/**
 * @param {HTMLFormElement} form
 * @param {string} holder Empty if nobody has the case.
 */
export function showHolder(form, holder) {
  form.dataset.holder = holder;
  find("strong", HTMLElement, form).textContent = holder && `Taken by ${holder === me ? "you" : holder}`;
  find("button", HTMLButtonElement, form).textContent = holder === me ? "Give back" : holder ? "Take over" : "Take";
}

/** @param {HTMLFormElement} form */
export function attachClaim(form) {
  showHolder(form, form.dataset.holder ?? "");
  let refused = false;
  onSubmit(form, async () => {
    const { case: id, holder } = form.dataset;
    if (holder === me) {
      await call(`/api/cases/${id}/release`, {});
      return showHolder(form, "");
    }
    try {
      showHolder(form, (await call(`/api/cases/${id}/take`, { takeOver: Boolean(holder) || refused })).takenBy);
      refused = false;
    } catch (error) {
      refused = String(error).includes("has taken");
      if (refused) find("button", HTMLButtonElement, form).textContent = "Take over";
      throw error;
    }
  });
}
