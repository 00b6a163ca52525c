// A customer's page: each action asks why, and then says what it did.

import { call } from "./api.js";
import { attachBars } from "./bars.js";
import { byId, make } from "./dom.js";
import { reloadSaying } from "./drafts.js";
import { withNumber, withReason } from "./reveal.js";

const { id = "" } = byId("customer").dataset;

attachBars(id);

byId("marks").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.clear) return;
  withReason(`Clear at every merchant: ${target.dataset.why}`, async (reason) => {
    await call(`/api/customers/${id}/clear`, { mark: target.dataset.clear, reason });
    await reloadSaying(`Cleared: ${target.dataset.why}.`);
  });
});

byId("cards").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.remove) return;
  withReason(`Remove ${target.dataset.card}: its sales will no longer be checked`, async (reason) => {
    await call("/api/cards/remove", { id: target.dataset.remove, reason });
    await reloadSaying(`${target.dataset.card} is removed.`);
  });
});

document.getElementById("export")?.addEventListener("click", () => {
  withNumber("Export all that is held about this person", id, async (phoneNumber, reason) => {
    const held = JSON.stringify(await call("/api/customers/export", { phoneNumber, reason }), null, 2);
    Object.assign(make("a", ""), { href: URL.createObjectURL(new Blob([held], { type: "application/json" })), download: `${id}.json` }).click();
    Object.assign(byId("done"), { textContent: `Exported as ${id}.json.`, hidden: false });
  });
});
