/**
 * Reads an amount as people type it: 59.99, 59,99, €1.299,00 or 1 299. It is
 * for currencies with two decimals, so a mark before three digits groups thousands.
 * @param {string} text
 * @returns {number} Minor units.
 */
export function parseAmount(text) {
  const bare = text.normalize("NFKC").replace(/[\s€£']/g, "");
  const parts = /^(?<whole>\d*|[1-9]\d{0,2}(?<group>[.,])\d{3}(?:\k<group>\d{3})*)(?:(?<mark>[.,])(?<cents>\d{1,2}))?$/.exec(bare)?.groups;
  if (!bare || !parts || (parts.group && parts.group === parts.mark)) {
    throw new Error("Type the amount as a number, such as 59.99 or 59,99.");
  }
  return Number(parts.whole.replace(/\D/g, "") + (parts.cents ?? "").padEnd(2, "0"));
}
