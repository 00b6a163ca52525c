// Shows a payment on the till's screen.

import { base } from "./api.js";
import { tick } from "./countdown.js";
import { byId, find, make } from "./dom.js";
import { waterfall } from "./waterfall.js";

/** @typedef {import("./api.js").Payment} Payment */

const { bands = "", runs } = byId("till").dataset;

/** @type {Record<string, string>} */
const endings = {
  score: "Decided at once, by the score.",
  customer: "The customer answered.",
  number_check: "The number check settled it.",
  reviewer: "A reviewer decided.",
  retry_pass: "This purchase had been cleared, for one more try.",
  timeout: "Nobody answered in time.",
  monitor: "Monitor mode approves every sale.",
  stand_in: "No decision came in time, so the processor got the stand-in answer.",
  cancelled: "The sale was cancelled.",
};

/** @param {Payment} payment */
function headline({ decision, status }) {
  if (status === "resolved") return decision === "approve" ? "Approved" : "Denied";
  return status === "waiting_review" ? "Waiting for a review" : "Waiting for the customer";
}

/**
 * Says how the asking stands, for a sale that could not wait for it.
 * @param {Payment} payment
 */
function askingAfterwards({ decision, question }) {
  if (!question) return "The sale could not wait, and the customer cannot be asked in chat.";
  if (question.status === "waiting_customer") return "The sale could not wait. The bot is asking on their phone.";
  if (question.status === "waiting_review") return "The sale could not wait. The question is in the staff's queue.";
  if (!question.confirmed) return "The sale could not wait, and was not confirmed.";
  return decision === "deny" ? "It has been confirmed. Pay again." : "It has been confirmed.";
}

/** @param {Payment} payment */
function explanation(payment) {
  const { status, nextActions, resolvedBy, review, suggestBlockCard } = payment;
  if (resolvedBy === "asking") return askingAfterwards(payment);
  if (status === "waiting_review") return "It is in the staff's queue.";
  if (status === "waiting_customer") {
    return nextActions.includes("customer_chat") ? "The bot is asking on their phone." : "They cannot be asked in chat.";
  }
  const ending = review?.idCheck ? "The cashier checked an ID." : endings[resolvedBy ?? ""];
  return suggestBlockCard ? `${ending} Blocking the card is suggested.` : ending;
}

/** @param {string} name Such as sim_swap. */
const checkName = (name) => name.replace(/^(sim|kyc|.)/, (start) => start.toUpperCase()).replaceAll("_", " ");

/**
 * Points a link or an image at an address, or hides it if there is none.
 * @param {string} id
 * @param {"href" | "src"} attribute
 * @param {string | undefined} address
 */
function point(id, attribute, address) {
  const element = byId(id);
  element.hidden = !address;
  if (address && element.getAttribute(attribute) !== address) element.setAttribute(attribute, address);
}

/** @param {Payment} payment */
export function showPayment(payment) {
  const { id, decision, currency } = payment;
  const amount = new Intl.NumberFormat("en", { style: "currency", currency }).format(payment.amountCents / 100);
  byId("idle").hidden = true;
  byId("result").hidden = false;
  byId("verdict").className = decision;
  byId("headline").textContent = headline(payment);
  byId("explanation").textContent = `${amount} at ${payment.merchantName}. ${explanation(payment)}`;
  showActions(payment);

  byId("score").replaceChildren(waterfall({ ...payment, base: payment.baseScore }, JSON.parse(bands)));
  const calls = payment.apiTimings.filter(({ cached }) => !cached).length;
  byId("calls").textContent = `This sale cost ${calls || "no"} operator ${calls === 1 ? "call" : "calls"}`;
  byId("timings").replaceChildren(...payment.apiTimings.map(({ api, ms, cached }) =>
    make("li", "", checkName(api), make("span", "muted", cached ? "cached" : `${ms} ms`))));
  point("case", "href", `${base}/ops/payments/${id}`);
  point("run", "href", runs && `${runs}/${id}`);
}

/** @param {Payment} payment */
function showActions({ status, decision, nextActions, verifyUrl, expiresAt }) {
  const waiting = status !== "resolved";
  byId("waiting").hidden = !waiting;
  byId("id-matches").hidden = byId("id-differs").hidden = !nextActions.includes("id_check");
  byId("appeal").hidden = decision !== "deny";
  byId("again").hidden = waiting;
  byId("appeal-status").textContent = "";
  point("verify", "href", verifyUrl);
  // By its path, as the page may be open under another name than the public one.
  point("qr", "src", verifyUrl && `${new URL(verifyUrl).pathname}/qr.png`);
  if (expiresAt) find("#countdown", HTMLTimeElement).dateTime = expiresAt;
  tick();
}
