// The lists' page: adds and removes entries.

import { call } from "./api.js";
import { onSubmit } from "./dom.js";
import { dropDrafts, reloadSaying } from "./drafts.js";

for (const form of document.forms) {
  const { list } = form.dataset;
  if (!list) continue;
  onSubmit(form, async (button) => {
    const { entries, reason, until } = Object.fromEntries(new FormData(form));
    const { added, removed, size } = await call(`/api/lists/${list}`, { [button.value]: String(entries).split("\n"), reason, expiresAt: until });
    dropDrafts(form);
    await reloadSaying(`${button.value === "add" ? `Added ${added} to` : `Removed ${removed} from`} ${list}, which now holds ${size}.`);
  });
}
