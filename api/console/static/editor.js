// The policy's file in its text box: line numbers, the way to a fault, and a draft that outlasts the page.

import { byId, find } from "./dom.js";
import { draftKey } from "./drafts.js";

export const yaml = find("#yaml", HTMLTextAreaElement);

const key = draftKey("policy");
const live = { text: yaml.value, basedOn: Number(byId("editor").dataset.basedOn) };

/** @type {{text: string, basedOn: number}} */
const draft = JSON.parse(localStorage.getItem(key) ?? "null") ?? { ...live };
/** What a loaded version or a discarding replaced. */
let replaced = { ...draft };

/** The number of the publication from which the draft began. */
export const basedOn = () => draft.basedOn;

function keep() {
  draft.text = yaml.value;
  const edited = draft.text !== live.text;
  if (!edited) draft.basedOn = live.basedOn;
  byId("lines").textContent = draft.text.split("\n").map((_, i) => i + 1).join("\n");
  byId("lines").scrollTop = yaml.scrollTop;
  byId("discard").hidden = !edited;
  byId("draft").textContent = edited ? "Your draft is kept in this browser." : "This is the live policy.";
  try {
    if (edited) localStorage.setItem(key, JSON.stringify(draft));
    else dropDraft();
  } catch {
    byId("draft").textContent = "This draft is too large for the browser to keep. Copy it before you leave.";
  }
}

export const dropDraft = () => localStorage.removeItem(key);

/** @param {string} text */
export function setText(text) {
  yaml.value = text;
  yaml.dispatchEvent(new Event("input"));
}

/**
 * Is setText for a whole other file, and offers a way back.
 * @param {string} text
 */
export function replaceText(text) {
  if (yaml.value !== live.text) {
    replaced = { ...draft, text: yaml.value };
    byId("undo").hidden = false;
  }
  draft.basedOn = live.basedOn;
  setText(text);
}

/**
 * Takes the caret to the first line and column that a message names.
 * @param {string} message
 */
export function showFault(message) {
  const [, line, column] = /line (\d+)(?:, column (\d+))?/.exec(message) ?? [];
  if (!line) return;
  const lines = yaml.value.split("\n");
  const start = lines.slice(0, Number(line) - 1).reduce((length, text) => length + text.length + 1, 0);
  const caret = start + [...(lines[Number(line) - 1] ?? "")].slice(0, Number(column ?? 1) - 1).join("").length;
  yaml.focus();
  yaml.setSelectionRange(caret, caret);
  yaml.scrollTop = (Number(line) - 1) * parseFloat(getComputedStyle(yaml).lineHeight) - yaml.clientHeight / 2;
}

yaml.addEventListener("input", keep);
yaml.addEventListener("scroll", () => (byId("lines").scrollTop = yaml.scrollTop));
byId("discard").addEventListener("click", () => replaceText(live.text));
byId("undo").addEventListener("click", () => {
  byId("undo").hidden = true;
  draft.basedOn = replaced.basedOn;
  setText(replaced.text);
});

yaml.value = draft.text;
yaml.scrollTop = yaml.scrollHeight;
keep();
