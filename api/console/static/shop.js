// A shop's page: puts the cards that were used there on a list.

import { call } from "./api.js";
import { onSubmit, report } from "./dom.js";

const form = document.getElementById("listing");
if (form instanceof HTMLFormElement) {
  onSubmit(form, async () => {
    const { list, until } = Object.fromEntries(new FormData(form));
    const add = [...document.querySelectorAll("#visitors :checked")].map((box) => box.getAttribute("value"));
    if (add.length === 0) throw new Error("Tick at least one card.");
    const { added, size } = await call(`/api/lists/${list}`, { add, expiresAt: until, reason: `Used at ${form.dataset.shop}` });
    report(form, `Added ${added} to ${list}, which now holds ${size}.`);
  });
}
