// The policy page: check, backtest, publish, and load an earlier version.

import { base, call } from "./api.js";
import { attempt, byId, find, make, messageOf, onSubmit } from "./dom.js";
import { dropDrafts, reloadSaying } from "./drafts.js";
import { basedOn, dropDraft, replaceText, showFault, yaml } from "./editor.js";
import { showRules } from "./rules.js";

const editor = find("#editor", HTMLFormElement);
const confirming = find("#confirming", HTMLFormElement);
const overrule = find("#overrule input", HTMLInputElement);
const progress = find("#progress", HTMLProgressElement);

/** The text whose differences are on show, and the publication that it was compared with. */
let compared = { yaml: "", latest: 0 };

/** @param {string} heading */
function clearResult(heading) {
  confirming.hidden = byId("changes").hidden = byId("report").hidden = true;
  byId("checked").textContent = heading;
  byId("warnings").replaceChildren();
}

async function check() {
  clearResult("Not valid yet");
  const text = yaml.value;
  /** @type {{version: string, latest: number, changes: {key: string, before: string, after: string}[], warnings: string[], rules: []}} */
  const { version, latest, changes, warnings, rules } = await call("/api/policies/check", { yaml: text }).catch((error) => {
    showFault(messageOf(error));
    throw new Error(messageOf(error).replace(/^yaml is/, "This is"));
  });
  compared = { yaml: text, latest };
  showRules(rules);
  byId("checked").textContent = changes.length > 0 ? `${version} is valid, and differs from the live policy` : `${version} is the live policy`;
  byId("warnings").replaceChildren(...warnings.map((text) => make("p", "notice", text)));
  const rows = changes.map(({ key, before, after }) => make("tr", "", ...[key, before || "—", after || "—"].map((text) => make("td", "", text))));
  find("#changes tbody", HTMLElement).replaceChildren(...rows);
  byId("changes").hidden = changes.length === 0;
}

/** @param {ReadableStream<BufferSource>} body */
async function* linesOf(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", read = await reader.read(); !read.done; read = await reader.read()) {
    const lines = (rest + read.value).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
}

async function backtest() {
  const response = await fetch(`${base}/ops/policy/backtest?days=${find("#days", HTMLSelectElement).value}`, { method: "POST", body: yaml.value });
  if (!response.ok || !response.body) throw new Error((await response.json()).detail);
  for await (const line of linesOf(response.body)) {
    const { done, total, report, error } = JSON.parse(line);
    Object.assign(progress, { max: Math.max(total, 1), value: done, hidden: Boolean(report || error) });
    if (error) throw new Error(error);
    if (report) return Object.assign(byId("report"), { textContent: report, hidden: false });
  }
  throw new Error("The backtest was cut off. Try a shorter period.");
}

function offerToPublish() {
  const overtaken = compared.latest !== basedOn();
  byId("overtaken").textContent = `Publication ${compared.latest} has come since you began this draft. ` +
    "The differences above are from that one, and include whatever of it you would undo.";
  byId("overtaken").hidden = byId("overrule").hidden = !overtaken;
  Object.assign(overrule, { required: overtaken, checked: false });
  confirming.hidden = false;
  confirming.scrollIntoView({ block: "nearest" });
}

onSubmit(editor, async (button) => {
  await check();
  if (button.id === "backtest") await backtest();
  if (button.id === "publish" && compared.yaml === yaml.value) offerToPublish();
});

onSubmit(confirming, async () => {
  const note = find("#note", HTMLInputElement).value;
  const { number, version } = await call("/api/policies", { yaml: compared.yaml, note, basedOn: compared.latest });
  dropDraft();
  dropDrafts(editor);
  await reloadSaying(`Published as number ${number}, ${version}.`);
});

byId("history").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.load) return;
  attempt(editor, async () => {
    replaceText((await call(`/api/policies/${target.dataset.load}`)).yaml);
    editor.scrollIntoView();
    await check();
  });
});

/** A draft that is not valid keeps its last table: Check says what is wrong. */
const readRules = () => call("/api/policies/check", { yaml: yaml.value }).then(({ rules }) => showRules(rules), () => {});

yaml.addEventListener("input", () => clearResult("Check it to see how it differs from the live policy"));
for (const id of ["discard", "undo"]) byId(id).addEventListener("click", readRules);
readRules();
