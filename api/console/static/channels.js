// The other things on the customer's phone: the simulated issuer's app, and texts from the simulated Twilio.

import { call } from "./api.js";
import { attempt, byId, find, make, onSubmit, pause } from "./dom.js";

/** @typedef {{id: string, text: string, yesLabel?: string, noLabel?: string}} Question */
/** @typedef {{from: "bot" | "customer", text: string}} Text */

const pollMs = 700;
const yearMs = 365 * 24 * 60 * 60 * 1000;
const shows = byId("phone").dataset;
const textBack = find("#text-back", HTMLFormElement);
const input = find("#text", HTMLInputElement);

let card = { cardToken: "", phoneNumber: "" };
/** What each list last showed. One that has not changed is not drawn again, so its buttons keep their focus. */
const drawn = { app: "", sms: "" };

const appRoute = () => `/sandbox/app/${encodeURIComponent(card.cardToken)}`;
const textsRoute = () => `/sandbox/texts/${encodeURIComponent(card.phoneNumber)}`;

/**
 * Shows the app and the texts of a card's holder from now on.
 * @param {{cardToken: string, phoneNumber: string}} held
 * @param {boolean} withApp
 */
export async function watchChannels(held, withApp) {
  card = held;
  if ("app" in shows) await call(appRoute(), { installed: withApp });
}

/** @param {Question} question */
function questionBubble({ id, text, yesLabel, noLabel }) {
  const buttons = Object.entries({ yes: yesLabel, no: noLabel }).flatMap(([answer, label]) => {
    if (!label) return [];
    const button = Object.assign(make("button", "", label), { value: answer });
    // This customer has had the app on this phone for a year.
    const body = { answer, deviceSince: new Date(Date.now() - yearMs).toISOString() };
    button.onclick = () => attempt(find("#compose", HTMLFormElement), () => call(`/api/questions/${id}/answer`, body));
    return [button];
  });
  return make("li", "bot", make("p", "", text), ...buttons);
}

/** @param {Text} message */
const textBubble = ({ from, text }) => make("li", from, make("p", "", text));

/**
 * @template T
 * @param {"app" | "sms"} channel
 * @param {T[]} items
 * @param {(item: T) => HTMLElement} bubble
 */
function draw(channel, items, bubble) {
  const latest = JSON.stringify(items);
  if (latest === drawn[channel]) return;
  drawn[channel] = latest;
  find("ol", HTMLOListElement, byId(channel)).replaceChildren(...items.map(bubble));
  byId(channel).hidden = items.length === 0;
  if (channel === "sms") textBack.hidden = items.length === 0;
  if (items.length > 0) byId("silence").hidden = true;
  byId("screen").scrollTop = byId("screen").scrollHeight;
}

onSubmit(textBack, async () => {
  await call(textsRoute(), { text: input.value });
  input.value = "";
});

async function poll() {
  for (; ; await pause(pollMs)) {
    if (!card.cardToken || document.hidden) continue;
    const asked = card;
    const [app, sms] = await Promise.all([
      "app" in shows ? call(appRoute()).catch(() => undefined) : undefined,
      "sms" in shows ? call(textsRoute()).catch(() => undefined) : undefined,
    ]);
    if (asked !== card) continue;
    if (app) draw("app", app.questions, questionBubble);
    if (sms) draw("sms", sms.messages, textBubble);
  }
}

if ("app" in shows || "sms" in shows) poll();
