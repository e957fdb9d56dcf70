// Numbers in plain words, rounded as in the service's own summaries.

export const number = (value, digits = 2) =>
  value.toLocaleString("en", { maximumSignificantDigits: digits }).replace("-", "−");
export const whole = (value) => Math.round(value).toLocaleString("en");
export const signed = (value, digits = 2) => (value > 0 ? "+" : "") + number(value, digits);
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A qualifier and a figure. Never certain, never impossible. */
export function chanceParts(probability) {
  if (probability > 0.99) return ["more than", "99%"];
  if (probability >= 0.01) return ["", `${Math.round(probability * 100)}%`];
  if (probability < 1e-6) return ["less than", "1 in a million"];
  return ["", `1 in ${number(1 / probability)}`];
}

export const chance = (probability) => chanceParts(probability).join(" ").trim();
export const period = (days) => (days === 1 ? "24 hours" : `${number(days, 4)} days`);

/** The bins from 3.95 are magnitude 4 and up. */
export const magnitudeOf = (edge) => Math.floor(edge * 10 + 0.5 + 1e-6) / 10;
export const size = (edge) => `magnitude ${magnitudeOf(edge)} or more`;
export const magnitudeText = (magnitude) => magnitudeOf(magnitude).toFixed(1);

export const TARGETS = { all: "Any earthquake", mainshocks: "A new mainshock" };
export const INTENSITIES = {
  4: { name: "Felt shaking", numeral: "IV", effect: "windows and dishes rattle" },
  6: { name: "Damaging shaking", numeral: "VI", effect: "things fall, and plaster cracks" },
};
export const DAMAGING_INTENSITY = 6;
export const BELOW_USUAL =
  "The usual value averages in past aftershock sequences, so most quiet days lie below it.";
export const STATUSES = { on_time: "On time", late: "Late", retrospective: "Retrospective" };

/** How a chance stands to its usual value. Compared as rates, which do not level off near 100%. */
export function standing(probability, usual) {
  if (usual === null || usual === undefined || Math.max(probability, usual) < 1e-6) return null;
  const rate = (value) => -Math.log1p(-Math.min(Math.max(value, 1e-12), 0.99));
  const ratio = rate(probability) / rate(usual);
  if (ratio >= 4) return { level: "high", label: "Well above usual", phrase: "much more likely than usual" };
  if (ratio >= 1.5) return { level: "raised", label: "Above usual", phrase: "more likely than usual" };
  if (ratio > 0.5) return { level: "usual", label: "About usual", phrase: "about as likely as usual" };
  return { level: "low", label: "Below usual", phrase: "less likely than usual" };
}
