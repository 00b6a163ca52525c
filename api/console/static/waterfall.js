// Draws how a base and the factors' points add up to a score.

import { make } from "./dom.js";

/**
 * @typedef {{policyVersion: string, clarify: number, approve: number}} Bands
 * @typedef {{policyVersion: string, base: number, score: number, factors: import("./api.js").Factor[] | null}} Assessment
 */

/**
 * @param {Assessment} assessment
 * @param {Bands} bands Those of the policy in force. A score made under another is drawn without them.
 */
export function waterfall(assessment, bands) {
  const zones = assessment.policyVersion !== bands.policyVersion ? [] : [
    { decision: "deny", name: "Deny", from: 0, to: bands.clarify },
    { decision: "clarify", name: "Clarify", from: bands.clarify, to: bands.approve },
    { decision: "approve", name: "Approve", from: bands.approve, to: 100 },
  ];
  /** @type {(label: string, points: string, bar: HTMLElement) => HTMLElement} */
  const row = (label, points, bar) => {
    const track = make("div", "track", ...zones.map((zone) => span(`band ${zone.decision}`, zone.from, zone.to)), bar);
    return make("tr", "", make("td", "", label), make("td", "figure", points), make("td", "", track));
  };

  let total = assessment.base;
  const rows = [row("Base", String(total), span("bar", 0, total))];
  for (const { description, points } of assessment.factors ?? []) {
    const tone = points > 0 ? "approve" : points < 0 ? "deny" : "";
    const signed = points < 0 ? `−${-points}` : points > 0 ? `+${points}` : "0";
    rows.push(row(description, signed, span(`bar ${tone}`, total, total + points)));
    total += points;
  }
  const label = total === assessment.score ? "Score" : `Score (${total}, held between 0 and 100)`;
  rows.push(row(label, String(assessment.score), span("bar", 0, assessment.score)));

  const scale = make("div", "scale", ...zones.map((zone) => span(zone.decision, zone.from, zone.to, `${zone.name}\n${zone.from}`)));
  const head = make("tr", "", make("th", "", "Factor"), make("th", "figure", "Points"), make("th", "", scale));
  return make("table", "waterfall", make("thead", "", head), make("tbody", "", ...rows));
}

/**
 * An element that lies between two scores.
 * @param {string} className
 * @param {number} a
 * @param {number} b
 */
function span(className, a, b, text = "") {
  const [from, to] = [Math.min(a, b), Math.max(a, b)].map((score) => Math.min(Math.max(score, 0), 100));
  const element = make("span", className, text);
  element.style.left = `${from}%`;
  element.style.width = `${to - from}%`;
  return element;
}
