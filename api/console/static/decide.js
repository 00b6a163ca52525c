// The form with which staff decide a review or an appeal.

import { call } from "./api.js";
import { find, onSubmit } from "./dom.js";
import { dropDrafts } from "./drafts.js";

/**
 * @param {HTMLFormElement} form
 * @param {(outcome: string) => unknown} done
 */
export function attachDecision(form, done) {
  const { id, kind } = form.dataset;
  const note = find("textarea", HTMLTextAreaElement, form);
  onSubmit(form, async (button) => {
    const approved = button.value === "approve";
    if (kind === "appeal") {
      await call("/api/denial/decide", { id, approved, note: note.value });
    } else {
      await call(`/api/payments/${id}/review`, { approved, note: note.value });
    }
    note.value = "";
    dropDrafts(form);
    await done(kind === "appeal" ? (approved ? "Upheld." : "Refused.") : approved ? "Approved." : "Denied.");
  });
}
