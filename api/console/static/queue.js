// Keeps the queue current without disturbing whoever is working in it.

import { attachClaim, showHolder } from "./claims.js";
import { attachDecision } from "./decide.js";
import { byId, find, report } from "./dom.js";
import { restoreDrafts } from "./drafts.js";

/** How long a row that has just appeared or moved ignores clicks: they were aimed at what was there before. */
const settleMs = 700;

const queue = byId("queue");
/** @type {WeakMap<Element, number>} */
const steadyAt = new WeakMap();

/** @param {Element} row */
const formOf = (row) => find(".decide", HTMLFormElement, row);
/** @param {Element} row */
const claimOf = (row) => find(".claim", HTMLFormElement, row);
/** @param {Element} row */
const noteOf = (row) => find("textarea", HTMLTextAreaElement, row);

/** @param {Element} row */
function adopt(row) {
  restoreDrafts(row);
  attachClaim(claimOf(row));
  attachDecision(formOf(row), (outcome) => {
    find("output", HTMLOutputElement, formOf(row)).focus(); // the button is about to lose it
    settle(row, outcome);
  });
  row.addEventListener("click", (event) => {
    if (event.target instanceof HTMLButtonElement && performance.now() < (steadyAt.get(row) ?? 0)) {
      event.preventDefault();
      report(formOf(row), "This row has just moved. Check it, and press again.");
    }
  });
  return row;
}

/**
 * Closes a row where it stands. Its note can still be copied.
 * @param {Element} row
 * @param {string} outcome
 */
function settle(row, outcome) {
  row.classList.add("settled");
  for (const button of row.querySelectorAll("button")) button.disabled = true;
  report(formOf(row), outcome);
}

/**
 * Brings the queue in line with the server's. While it is pointed at or typed
 * in, no row moves: settled ones stay, and new ones join the end.
 * @param {Element} latest
 */
export function mergeQueue(latest) {
  const tops = new Map([...queue.children].map((row) => [row, row.getBoundingClientRect().top]));
  for (const row of latest.children) {
    const shown = document.getElementById(row.id);
    if (shown) showHolder(claimOf(shown), claimOf(row).dataset.holder ?? "");
  }
  const wanted = [...latest.children].map((row) => document.getElementById(row.id) ?? adopt(row));
  const gone = [...queue.children].filter((row) => !wanted.includes(row));
  for (const row of gone) {
    if (!row.matches(".settled") && !formOf(row).ariaBusy) settle(row, "No longer in the queue.");
  }

  if (queue.matches(":hover, :has(:is(a, button, textarea):focus, :focus-visible)")) {
    queue.append(...wanted.filter((row) => !tops.has(row)));
  } else {
    const order = [...gone.filter((row) => noteOf(row).value || formOf(row).ariaBusy), ...wanted];
    if (order.length !== tops.size || order.some((row, i) => row !== queue.children[i])) queue.replaceChildren(...order);
  }

  for (const row of queue.children) {
    if (row.getBoundingClientRect().top !== tops.get(row)) steadyAt.set(row, performance.now() + settleMs);
  }
}

for (const row of queue.children) adopt(row);
