// The queue's page. Each server-sent event has it read itself again, and take what has changed.

import { base } from "./api.js";
import { tick } from "./countdown.js";
import { byId, find, pause } from "./dom.js";
import { mergeQueue } from "./queue.js";
import "./reveal.js";

/** What the server last sent for each panel. The page's own copy may hold a revealed number. */
const shown = new Map(["waiting", "alerts", "feed"].map((id) => [id, byId(id).innerHTML]));

/** @type {EventSource | undefined} */
let events;
let stale = false;
let refreshing = false;

/** @param {string} text */
function setConnection(text, trouble = false) {
  const status = byId("connection");
  if (status.textContent !== text) status.textContent = text;
  status.className = trouble ? "badge deny" : "muted";
}

const disconnected = () => setConnection("Stale: reconnecting…", true);

async function readAgain() {
  const response = await fetch(`${base}/ops`);
  if (response.redirected) {
    events?.close();
    setConnection("Signed out: reload", true);
    return;
  }
  const latest = new DOMParser().parseFromString(await response.text(), "text/html");
  mergeQueue(find("#queue", HTMLElement, latest));
  for (const [id, html] of shown) {
    const panel = find(`#${id}`, HTMLElement, latest);
    if (panel.innerHTML === html || byId(id).matches(":hover, :focus-within") || document.querySelector("dialog[open]")) continue;
    shown.set(id, panel.innerHTML);
    byId(id).replaceWith(panel);
  }
  tick();
  setConnection("Updates by itself");
}

/** Reads once at a time, and once more if an event came meanwhile. */
async function refresh() {
  stale = true;
  if (refreshing) return;
  refreshing = true;
  while (stale) {
    stale = false;
    await readAgain().catch(disconnected);
  }
  refreshing = false;
}

/** A hidden tab lets go of its stream, as a browser has only six connections to a host. */
function connect() {
  events?.close();
  events = undefined;
  if (document.hidden) return;
  const stream = (events = new EventSource(`${base}/ops/events`));
  stream.onmessage = refresh;
  stream.onerror = async () => {
    // The server ends each stream after a while, and the browser opens the next by itself, unless it is refused.
    await pause(3000);
    if (stream !== events || stream.readyState === EventSource.OPEN) return;
    disconnected();
    if (stream.readyState === EventSource.CLOSED) {
      connect();
      refresh(); // finds out whether the session has ended
    }
  };
}

document.addEventListener("visibilitychange", connect);
byId("queue").addEventListener("pointerleave", refresh);
connect();
