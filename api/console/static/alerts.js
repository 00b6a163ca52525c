// The alerts' page: takes an alert, and closes it with a note.

import { call } from "./api.js";
import { attachClaim } from "./claims.js";
import { find, onSubmit, report } from "./dom.js";
import { dropDrafts } from "./drafts.js";
import "./reveal.js";

for (const form of document.forms) {
  if (form.matches(".claim")) attachClaim(form);
  if (!form.matches(".decide")) continue;
  onSubmit(form, async () => {
    await call(`/api/alerts/${form.dataset.id}/close`, { note: find("textarea", HTMLTextAreaElement, form).value });
    dropDrafts(form);
    find("fieldset", HTMLFieldSetElement, form).disabled = true;
    form.parentElement?.querySelector(".claim")?.remove();
    report(form, "Closed.");
  });
}
