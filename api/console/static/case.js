// A payment's page. It never reads itself again unasked, as each reading is audited.

import { call } from "./api.js";
import { attachBars } from "./bars.js";
import { attachClaim } from "./claims.js";
import "./countdown.js";
import { attachDecision } from "./decide.js";
import { byId, onSubmit, pause } from "./dom.js";
import { reloadSaying } from "./drafts.js";
import { waterfall } from "./waterfall.js";

const { id = "", status, customer } = byId("case").dataset;

const score = document.getElementById("score");
score?.append(waterfall(JSON.parse(score.dataset.assessment ?? ""), JSON.parse(score.dataset.bands ?? "")));

for (const form of document.forms) {
  if (form.matches(".decide")) attachDecision(form, reloadSaying);
  if (form.matches(".claim")) attachClaim(form);
  if (!form.matches("#labelling")) continue;
  onSubmit(form, async (button) => {
    const { label } = await call(`/api/payments/${id}/label`, { fraud: button.value === "fraud" });
    await reloadSaying(`It is labelled as ${label?.fraud ? "fraud" : "good"}.`);
  });
}

attachBars(customer);

async function noticeChange() {
  for (;;) {
    await pause(2000);
    if (document.hidden) continue;
    const latest = await call(`/api/payments/${id}?wait=10s`).catch(() => ({ status }));
    if (latest.status !== status) break;
  }
  byId("stale").hidden = false;
}

if (status !== "resolved") noticeChange();
