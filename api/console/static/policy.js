// The policy page: check, backtest, publish, and load an earlier version.

import { base, call } from "./api.js";
import { attempt, byId, find, make, onSubmit } from "./dom.js";

const editor = find("#editor", HTMLFormElement);
const yaml = find("#yaml", HTMLTextAreaElement);
const progress = find("#progress", HTMLProgressElement);

async function check() {
  byId("changes").hidden = byId("report").hidden = true;
  byId("checked").textContent = "Not valid yet";
  byId("warnings").replaceChildren();
  /** @type {{version: string, changes: {key: string, before: string, after: string}[], warnings: string[]}} */
  const { version, changes, warnings } = await call("/api/policies/check", { yaml: yaml.value });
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

onSubmit(editor, async (button) => {
  await check();
  if (button.id === "backtest") await backtest();
  if (button.id === "publish") {
    await call("/api/policies", { yaml: yaml.value, note: find("#note", HTMLInputElement).value });
    location.reload();
  }
});

byId("history").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.load) return;
  attempt(editor, async () => {
    yaml.value = (await call(`/api/policies/${target.dataset.load}`)).yaml;
    editor.scrollIntoView();
    await check();
  });
});

yaml.scrollTop = yaml.scrollHeight;
