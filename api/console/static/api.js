// The public JSON API. The browser adds the session cookie.

/**
 * @typedef {"approve" | "clarify" | "deny"} Decision
 * @typedef {{description: string, points: number}} Factor
 *
 * @typedef {object} Payment
 * @property {string} id
 * @property {number} amountCents
 * @property {string} currency
 * @property {string} merchantName
 * @property {Decision} decision
 * @property {Decision} initialDecision
 * @property {"waiting_customer" | "waiting_review" | "resolved"} status
 * @property {number} score
 * @property {number} baseScore
 * @property {string} policyVersion
 * @property {Factor[]} factors
 * @property {{api: string, ms: number, cached?: boolean}[]} apiTimings
 * @property {string[]} nextActions
 * @property {boolean} suggestBlockCard
 * @property {Decision} [wouldBe]
 * @property {string} [verifyUrl]
 * @property {string} [expiresAt]
 * @property {string} [resolvedBy]
 * @property {{status: Payment["status"], confirmed: boolean}} [question]
 * @property {{idCheck?: boolean}} [review]
 */

/** The public URL's path, with which every path of ours begins. This script is in a folder just under it. */
export const base = new URL("..", import.meta.url).pathname.slice(0, -1);

/**
 * Posts a body or a file, or with none, gets. A failure is thrown in words fit to show.
 * @param {string} path
 * @param {object} [body]
 * @param {Record<string, string>} [headers]
 * @returns {Promise<any>}
 */
export async function call(path, body, headers) {
  const json = { headers: { "Content-Type": "application/json", ...headers }, body: JSON.stringify(body) };
  const request = body && { method: "POST", ...(body instanceof Blob ? { body } : json) };
  const response = await fetch(base + path, request).catch(() => {
    throw new Error("SimShield does not answer.");
  });
  if (response.status === 401) throw new Error("You are signed out. Reload the page to sign in.");
  if (response.ok) return response.status === 204 ? undefined : response.json();
  const problem = await response.json().catch(() => ({}));
  throw new Error(problem.detail ?? `SimShield answered ${response.status}.`);
}
