// A customer's page: clears a mark or removes a card, after asking why.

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

byId("cards").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.remove) return;
  withReason("Remove the card: its sales will no longer be checked", async (reason) => {
    await call("/api/cards/remove", { id: target.dataset.remove, reason });
    location.reload();
  });
});
