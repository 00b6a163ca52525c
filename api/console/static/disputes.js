// The page for dispute files: a dry run first, and the same request for real once it is confirmed.

import { call } from "./api.js";
import { byId, find, make, onSubmit } from "./dom.js";

const upload = find("#upload", HTMLFormElement);
const result = find("#result", HTMLFormElement);

/** @type {{file: Blob, options: string} | undefined} What was shown, which is what a confirmation sends. */
let shown;

/** @param {boolean} dryRun */
async function send(dryRun) {
  if (!shown) return;
  const done = await call(`/api/labels/import?dryRun=${dryRun}&${shown.options}`, shown.file);
  const sales = done.labelled === 1 ? "1 sale" : `${done.labelled} sales`;
  byId("summary").textContent = dryRun ? `This would label ${sales}` : `Labelled ${sales}`;
  const counts = [
    ["Columns used", (done.columnsUsed ?? []).join(", ")],
    ["Labelled already", done.unchanged],
    ...Object.entries(done.leftOut).map(([reason, rows]) => ["Left out", `${rows}: ${reason}`]),
    ["Totals and trailers", done.skipped],
    ["Refused", done.refused],
  ];
  byId("counts").replaceChildren(...counts.flatMap(([name, value]) => [make("dt", "", name), make("dd", "", String(value))]));
  byId("notes").replaceChildren(...done.notes.slice(0, 500).map((/** @type {string} */ note) => make("li", "", note)));
  byId("confirm").hidden = !dryRun || done.labelled === 0;
  result.hidden = false;
}

onSubmit(upload, async () => {
  result.hidden = true;
  const file = find("#file", HTMLInputElement).files?.[0];
  if (!file) return;
  const options = new URLSearchParams([...new FormData(upload)].map(([name, value]) => [name, String(value)]));
  shown = { file: new Blob([await file.arrayBuffer()]), options: String(options) };
  await send(true);
});
onSubmit(result, () => send(false));
upload.addEventListener("change", () => (result.hidden = true));
