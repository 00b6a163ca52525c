// The customer's phone: a chat on the simulated Telegram, which the real bot answers.

import { call } from "./api.js";
import { attempt, byId, find, make, onSubmit, pause } from "./dom.js";

/** @typedef {{id: number, from: "bot" | "customer", text: string, buttons: {label: string, data: string}[] | null}} Message */

const pollMs = 700;
const isReal = "real" in byId("phone").dataset;
const compose = find("#compose", HTMLFormElement);
const input = find("#message", HTMLInputElement);
const language = find("#language", HTMLSelectElement);

let number = "";
let enrolled = false;
let steadyUntil = 0;
/** Each message as it was last drawn. Only a changed one is drawn again, so the others keep their focus. */
let drawn = /** @type {string[]} */ ([]);

/** @param {string} action */
const route = (action) => `/sandbox/customers/${encodeURIComponent(number)}/${action}`;

/**
 * Takes up a number's phone, and enrols it if asked to.
 * @param {string} phoneNumber
 * @param {boolean} withTelegram
 * @param {boolean} [resumed] It was taken up before a reload. Enrolling it again would void its open question.
 */
export async function pickUp(phoneNumber, withTelegram, resumed = false) {
  if (phoneNumber !== number) {
    [number, enrolled, drawn] = [phoneNumber, resumed && withTelegram, []];
    byId("chat").replaceChildren();
    byId("number").textContent = `on ${number}`;
    byId("silence").hidden = false;
    byId("silence").textContent = withTelegram ? "Enrolling…" : "This customer has no Telegram, so the bot cannot ask them.";
  }
  if (withTelegram && !enrolled) await enrol();
  find("fieldset", HTMLFieldSetElement, compose).disabled = !enrolled || isReal;
}

async function enrol() {
  const { url } = await call("/api/enrolments", { phoneNumber: number, language: language.value });
  if (isReal) {
    const link = Object.assign(make("a", "", "Open this link in Telegram"), { href: url, target: "_blank" });
    byId("silence").replaceChildren("The bot is a real one. ", link, " to enrol, then pay again.");
  } else {
    draw((await call(route("open?wait=10s"), { url, language: navigator.language })).messages);
  }
  enrolled = true;
}

/** @param {Message[]} messages */
function draw(messages) {
  const chat = byId("chat");
  const latest = messages.map((message) => JSON.stringify(message));
  messages.forEach((message, i) => {
    if (latest[i] === drawn[i]) return;
    if (chat.children[i]) chat.children[i].replaceWith(bubble(message));
    else chat.append(bubble(message));
    // Just after a tap, scrolling could bring another button under the finger.
    setTimeout(() => (byId("screen").scrollTop = byId("screen").scrollHeight), Math.max(steadyUntil - performance.now(), 0));
  });
  drawn = latest;
  byId("silence").hidden = messages.length > 0;
}

/** @param {Message} message */
function bubble({ id, from, text, buttons }) {
  const keys = (buttons ?? []).map(({ label, data }) => {
    const key = make("button", "", label);
    key.value = data.startsWith("y:") ? "yes" : "no";
    key.onclick = () => {
      steadyUntil = performance.now() + 1000;
      attempt(compose, () => call(route("press?wait=0"), { button: label, messageId: id }));
    };
    return key;
  });
  // Telegram, too, hides the token of a deep link.
  return make("li", from, make("p", "", text.replace(/^\/start \S+$/, "/start")), ...keys);
}

/** @param {string} text */
const say = (text) => call(route("say?wait=0"), { text, language: navigator.language });

onSubmit(compose, async () => {
  await say(input.value);
  input.value = "";
});

// A new customer gets the language from their enrolment. One who is enrolled already asks the bot for it.
language.addEventListener("change", () => {
  if (enrolled && !isReal) attempt(compose, () => say(`/language ${language.value || "auto"}`));
});

async function poll() {
  for (; ; await pause(pollMs)) {
    if (!enrolled || document.hidden) continue;
    const asked = number;
    const chat = await call(route("chat")).catch(() => undefined);
    if (asked !== number) continue;
    byId("number").textContent = chat ? `on ${number}` : "No connection";
    if (chat) draw(chat.messages);
  }
}

if (!isReal) poll();
