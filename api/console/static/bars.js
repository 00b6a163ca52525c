// The buttons that stop a card and block a number, which a payment's page and a customer's share.

import { call } from "./api.js";
import { reloadSaying } from "./drafts.js";
import { withReason } from "./reveal.js";

/** @param {string | undefined} customerId */
export function attachBars(customerId) {
  const block = document.getElementById("block");
  block?.addEventListener("click", () => {
    const lift = block.getAttribute("value") === "lift";
    withReason(lift ? "Unblock this number" : "Block this number, and so all its cards, at every merchant", async (reason) => {
      await call(lift ? "/api/blocks/lift" : "/api/blocks", { customerId, reason });
      await reloadSaying(lift ? "The number is no longer blocked." : "The number is blocked.");
    });
  });

  document.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLElement) || !target.dataset.stop) return;
    const { stop: id, card } = target.dataset;
    withReason(`Stop ${card}: its sales will be denied`, async (reason) => {
      const { alreadyStopped } = await call("/api/cards/stop", { id, reason });
      await reloadSaying(alreadyStopped ? `${card} had been stopped already.` : `${card} is stopped.`);
    });
  });
}
