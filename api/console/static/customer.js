// A customer's page: clears a mark, after asking why.

import { call } from "./api.js";
import { byId } from "./dom.js";
import { withReason } from "./reveal.js";

byId("marks").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.clear) return;
  withReason(`Clear at every merchant: ${target.dataset.why}`, async (reason) => {
    await call(`/api/customers/${byId("customer").dataset.id}/clear`, { mark: target.dataset.clear, reason });
    location.reload();
  });
});
