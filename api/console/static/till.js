// The till: makes a sale through the public API, and follows it to its end.

import { parseAmount } from "./amount.js";
import { call } from "./api.js";
import { byId, find, messageOf, onSubmit, pause, report } from "./dom.js";
import { draftKey } from "./drafts.js";
import { watchChannels } from "./channels.js";
import { pickUp } from "./phone.js";
import { showPayment } from "./verdict.js";

/** @typedef {import("./api.js").Payment} Payment */

const saleForm = find("#sale", HTMLFormElement);
const actions = find("#actions", HTMLFormElement);
const scenario = find("#scenario", HTMLSelectElement);
const keep = find("#keep", HTMLInputElement);
const kyc = find("#kyc", HTMLDetailsElement);
const entry = find("#entry", HTMLSelectElement);

/** The issuer has known each number for a year, so one that has changed hands since then is found out. */
const tiedAt = new Date(Date.now() - 365 * 24 * 3600 * 1000).toISOString();

/** @typedef {ReturnType<typeof readSale>} Sale */

/** @type {{sale: Sale, payment: Payment} | undefined} */
let current;

/** A scenario is a range of numbers, and a new number has no past. */
function freshNumber() {
  return scenario.selectedOptions[0].dataset.prefix + String(Math.floor(Math.random() * 1e7)).padStart(7, "0");
}

/** @param {{cardToken: string, phoneNumber: string}} card */
function readSale({ cardToken, phoneNumber }) {
  const shop = JSON.parse(find("#shop", HTMLSelectElement).value);
  const identity = [...kyc.querySelectorAll("input")].filter(({ value }) => value.trim()).map(({ name, value }) => [name, value]);
  const terminalId = `till-${shop.City.toLowerCase()}`;
  // An issuer sees a kind of sale, a shop's id and a town, where a till gives only its own id.
  const asIssuer = {
    entry: entry.value,
    authenticated: entry.value === "online" && find("#authenticated", HTMLInputElement).checked,
    shopId: `shop-${shop.City.toLowerCase()}`,
    merchantName: shop.Name,
    posCity: shop.City.toUpperCase(),
    posCountry: shop.Country,
  };
  return {
    hasTelegram: find("#enrol", HTMLInputElement).checked,
    hasApp: find("#has-app", HTMLInputElement).checked,
    card: { cardToken, phoneNumber, last4: "4242", tiedAt, language: find("#language", HTMLSelectElement).value },
    terminal: { terminalId, latitude: shop.Latitude, longitude: shop.Longitude, country: shop.Country, name: shop.Name },
    request: {
      cardToken,
      ...(entry.value ? asIssuer : { terminalId }),
      onClarify: find("#on-clarify", HTMLSelectElement).value,
      amountCents: parseAmount(find("#amount", HTMLInputElement).value),
      currency: shop.Currency,
      metadata: { basket: find("#basket", HTMLSelectElement).value },
      kycData: kyc.open && identity.length > 0 ? Object.fromEntries(identity) : undefined,
    },
  };
}

const savedKey = draftKey("till");

/** @typedef {{sale: Sale, transactionId: string, id?: string, appealed?: boolean}} Attempt */

/**
 * The latest attempt outlasts a reload. Until it has an id, its answer has not come.
 * @returns {Attempt | null}
 */
const lastAttempt = () => JSON.parse(sessionStorage.getItem(savedKey) ?? "null");

/** @param {Attempt} attempt */
const saveAttempt = (attempt) => sessionStorage.setItem(savedKey, JSON.stringify(attempt));

function clearVerdict() {
  byId("result").hidden = true;
  byId("idle").hidden = false;
}

/** @param {Sale} sale */
async function pay(sale) {
  const last = lastAttempt();
  // The same sale after a lost answer keeps its id, so that it is not made twice.
  const resent = last && !last.id && JSON.stringify(last.sale.request) === JSON.stringify(sale.request);
  const transactionId = resent ? last.transactionId : `till-${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 6)}`;
  saveAttempt({ sale, transactionId });
  /** @type {Payment} */
  const payment = await call("/api/validate-payment", { ...sale.request, transactionId }, { "SimShield-Policy": find("#policy", HTMLSelectElement).value });
  saveAttempt({ sale, transactionId, id: payment.id });
  show(sale, payment);
}

/**
 * @param {Sale} sale
 * @param {Payment} payment
 */
function show(sale, payment) {
  current = { sale, payment };
  keep.disabled = false;
  report(actions, "");
  showPayment(payment);
  byId("verdict").scrollIntoView({ block: "nearest" });
  follow(payment.id, async () => {
    // A short wait, as what can settle a payment also changes while its status does not.
    if (!current || isSettled(current.payment)) return true;
    if (current.payment.question) await pause(700); // the API does not hold the answer of a payment that has its decision
    update(await call(`/api/payments/${payment.id}?wait=2s`));
    return isSettled(current.payment);
  });
}

/**
 * A payment that could not wait has its decision while the customer is still being asked.
 * @param {Payment} payment
 */
const isSettled = (payment) => (payment.question ?? payment).status === "resolved";

/** @param {Payment} payment */
function update(payment) {
  if (current?.payment.id !== payment.id || isSettled(current.payment)) return; // a late answer
  if (JSON.stringify(payment) === JSON.stringify(current.payment)) return;
  current.payment = payment;
  showPayment(payment);
}

/**
 * Repeats a step until it says that it is done, or the till has moved on from the payment.
 * @param {string} id
 * @param {() => Promise<boolean>} step
 */
async function follow(id, step) {
  for (let failed = false; current?.payment.id === id; ) {
    try {
      const done = await step();
      if (failed) report(actions, "");
      if (done) return;
      failed = false;
    } catch (error) {
      failed = true;
      report(actions, `${messageOf(error)} Trying again…`, "error");
      await pause(2000);
    }
  }
}

/** @param {string} id */
async function appeal(id) {
  await call("/api/denial/submit", { id });
  const last = lastAttempt();
  if (last?.id === id) saveAttempt({ ...last, appealed: true });
  followAppeal(id);
}

/** @param {string} id */
function followAppeal(id) {
  byId("appeal").hidden = true;
  byId("appeal-status").textContent = "The appeal is in the staff's queue.";
  follow(id, async () => {
    await pause(1000);
    const { status, approved } = await call("/api/denial/status", { id });
    if (status === "pending" || current?.payment.id !== id) return false;
    byId("appeal-status").textContent = approved ? "The appeal was upheld. Pay again." : "The appeal was not upheld.";
    return true;
  });
}

onSubmit(saleForm, async (button) => {
  clearVerdict();
  const last = lastAttempt();
  const unanswered = last && !last.id && last.sale.card.phoneNumber.startsWith(scenario.selectedOptions[0].dataset.prefix ?? "") && last.sale.card;
  const newCard = { cardToken: `demo-${Math.random().toString(36).slice(2)}`, phoneNumber: freshNumber() };
  const sale = readSale(keep.checked && current ? current.sale.card : unanswered || newCard);
  button.textContent = "Checking…";
  try {
    // The issuer and the merchant would each have done this once, long before.
    await Promise.all([call("/api/cards", sale.card), call("/api/terminals", sale.terminal)]);
    await pickUp(sale.card.phoneNumber, sale.hasTelegram);
    await watchChannels(sale.card, sale.hasApp);
    await pay(sale);
  } finally {
    button.textContent = "Pay";
  }
});

onSubmit(actions, async (button) => {
  if (!current) return;
  const { id } = current.payment;
  switch (button.id) {
    case "id-matches":
    case "id-differs":
      return update(await call(`/api/payments/${id}/review`, { approved: button.id === "id-matches", idCheck: true }));
    case "cancel":
      return update(await call(`/api/payments/${id}/cancel`, {}));
    case "appeal":
      return appeal(id);
    case "again":
      return pay(current.sale).catch((error) => {
        clearVerdict();
        keep.checked = true; // Pay then sends this same sale again
        describeScenario();
        report(saleForm, messageOf(error), "error");
      });
  }
});

function describeScenario() {
  scenario.disabled = keep.checked;
  byId("story").textContent = keep.checked ? "The number keeps its scenario, and its past." : `${scenario.selectedOptions[0].text}.`;
  if (scenario.value === "kyc_mismatch") { // there is no mismatch without something to match
    const name = find("[name=name]", HTMLInputElement, kyc);
    name.value ||= name.placeholder;
    kyc.open = true;
  }
}

scenario.addEventListener("change", describeScenario);
keep.addEventListener("change", describeScenario);
entry.addEventListener("change", () => (byId("secure").hidden = entry.value !== "online"));
describeScenario();

/** Takes up the sale that was on the screen before a reload. */
async function resume() {
  const last = lastAttempt();
  if (!last?.id) return;
  const payment = await call(`/api/payments/${last.id}`);
  if (lastAttempt()?.transactionId !== last.transactionId) return;
  show(last.sale, payment);
  if (last.appealed) followAppeal(last.id);
  await pickUp(last.sale.card.phoneNumber, last.sale.hasTelegram, true);
  await watchChannels(last.sale.card, last.sale.hasApp);
}

resume().catch((error) => report(saleForm, `The last sale cannot be shown. ${messageOf(error)}`, "error"));
