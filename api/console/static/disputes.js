// The page for dispute files: a dry run first, and the same request for real once it is confirmed.

import { call } from "./api.js";
import { byId, find, make, onSubmit } from "./dom.js";

const upload = find("#upload", HTMLFormElement);
const result = find("#result", HTMLFormElement);

/** @type {{file: Blob, options: string} | undefined} What was shown, which is what a confirmation sends. */
let shown;

/**
 * @typedef {{row: string, id: string, merchant: string, transactionId?: string, amount: string, at: string, fraud: boolean}} Sale
 */

/** @param {Sale} sale */
function saleRow(sale) {
  const link = make("a", "", sale.transactionId || sale.id);
  link.href = `/ops/payments/${encodeURIComponent(sale.id)}`;
  link.target = "_blank"; // leaving the page would lose the chosen file
  const about = make("div", "muted", `${sale.merchant}, ${sale.at.slice(0, 10)}`);
  const cells = [sale.amount, sale.fraud ? "Fraud" : "Good", sale.row].map((text) => make("td", "", text));
  return make("tr", "", make("td", "prose", link, about), ...cells);
}

/**
 * Fills a list, however long: a spread of many thousand arguments would fail.
 * @param {string} id
 * @param {Node[]} items
 */
function fill(id, items) {
  const all = document.createDocumentFragment();
  for (const item of items) all.append(item);
  byId(id).replaceChildren(all);
}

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
  fill("sales", done.sales.map(saleRow));
  byId("listed").hidden = done.sales.length === 0;
  const notes = done.notes.length > 500 ? [...done.notes.slice(0, 500), `And ${done.notes.length - 500} more notes.`] : done.notes;
  fill("notes", notes.map((/** @type {string} */ note) => make("li", "", note)));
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
