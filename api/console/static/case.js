// A payment's page. It never reads itself again unasked, as each reading is audited.

import { call } from "./api.js";
import "./countdown.js";
import { attachDecision } from "./decide.js";
import { byId, find, onSubmit, pause } from "./dom.js";
import { withNumber } from "./reveal.js";
import { waterfall } from "./waterfall.js";

const { id = "", status } = byId("case").dataset;
const reload = () => location.reload();

const score = document.getElementById("score");
score?.append(waterfall(JSON.parse(score.dataset.assessment ?? ""), JSON.parse(score.dataset.bands ?? "")));

const decision = document.querySelector("form.decide");
if (decision instanceof HTMLFormElement) attachDecision(decision, reload);

onSubmit(find("#labelling", HTMLFormElement), async (button) => {
  await call(`/api/payments/${id}/label`, { fraud: button.value === "fraud" });
  reload();
});

const block = document.getElementById("block");
block?.addEventListener("click", () => {
  const lift = block.getAttribute("value") === "lift";
  withNumber(lift ? "Unblock this number" : "Block this number at every merchant", id, async (phoneNumber, reason) => {
    await call(lift ? "/api/blocks/lift" : "/api/blocks", { phoneNumber, reason });
    reload();
  });
});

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
