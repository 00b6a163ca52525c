// The draft's rules as a table, and the form that adds or changes one. The server makes each edit to the file.

import { call } from "./api.js";
import { attempt, byId, find, make, messageOf, onSubmit, report } from "./dom.js";
import { draftKey, dropDrafts, keepDrafts } from "./drafts.js";
import { setText, yaml } from "./editor.js";

/** @typedef {{name: string, when: string, then: string, shadow?: boolean}} Rule */

const form = find("#rule", HTMLFormElement);
/** @param {string} name */
const field = (name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/** @param {string} name The rule that the form replaces, or empty. */
function setEdited(name) {
  field("replaces").value = name;
  sessionStorage.setItem(draftKey("rule:replaces"), name);
  byId("rule-title").textContent = name ? `Change the rule ${name}` : "Add a rule";
}

/** @param {Rule} rule */
function fill(rule) {
  [field("name").value, field("when").value, field("then").value] = [rule.name, rule.when, rule.then];
  field("shadow").checked = Boolean(rule.shadow);
  keepDrafts(form);
}

/** @param {object} change */
async function edit(change) {
  const answer = await call("/api/policies/rules", { ...change, yaml: yaml.value }).catch((error) => {
    throw new Error(messageOf(error).replace(/^yaml is not a valid policy:\s*/, "The draft would not be valid: "));
  });
  setText(answer.yaml);
  showRules((await call("/api/policies/check", { yaml: yaml.value })).rules);
}

/** @param {Rule} rule */
function row(rule) {
  const change = make("button", "link", "Change");
  change.onclick = () => {
    fill(rule);
    setEdited(rule.name);
    field("when").focus();
  };
  const remove = make("button", "link", "Remove");
  remove.onclick = () => attempt(form, async () => {
    await edit({ replaces: rule.name });
    report(form, `${rule.name} is out of the draft. It was: ${rule.then} when ${rule.when}`);
  });
  return make("tr", "",
    make("td", "prose", rule.name, make("small", "muted under", make("code", "", rule.when))),
    make("td", "", rule.then + (rule.shadow ? " (shadow)" : "")),
    make("td", "figure", change, " ", remove));
}

/** @param {Rule[]} rules */
export function showRules(rules) {
  const none = make("tr", "", Object.assign(make("td", "muted", "The draft has no rules."), { colSpan: 3 }));
  find("#draft-rules tbody", HTMLElement).replaceChildren(...(rules.length > 0 ? rules.map(row) : [none]));
}

onSubmit(form, async () => {
  const name = field("name").value;
  await edit(Object.fromEntries([...new FormData(form), ["shadow", field("shadow").checked]]));
  form.reset();
  report(form, `${name} is in the draft. It is not published yet.`);
});

form.addEventListener("reset", () => {
  dropDrafts(form);
  setEdited("");
  report(form, "");
});

setEdited(sessionStorage.getItem(draftKey("rule:replaces")) ?? "");
