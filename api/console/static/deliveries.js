// The failed webhooks: sends one again.

import { call } from "./api.js";
import { onSubmit, report } from "./dom.js";

for (const form of document.forms) {
  if (!form.matches(".resend")) continue;
  onSubmit(form, async () => {
    await call(`/api/deliveries/${form.dataset.id}/resend`, {});
    report(form, "On its way.");
  });
}
