// Counts and periods of an advisory in plain words.

import { chance, number } from "../words.js";

export const PERIODS = { "1 Day": "24 hours", "1 Week": "7 days", "1 Month": "30 days", "1 Year": "year" };

/** To two figures, rounded outward so that the range is never narrowed. */
export function rangeText([low, high]) {
  const rounded = (count, round) => {
    const unit = 10 ** Math.max(0, String(count).length - 2);
    return number(round(count / unit) * unit);
  };
  return low === high ? number(low) : `${rounded(low, Math.floor)} to ${rounded(high, Math.ceil)}`;
}

/** Small percentages are easily misread, so they also come as odds. */
export function oddsText(probability) {
  const percent = Math.round(100 * probability); // as it is shown, so that the two agree
  return probability >= 0.01 && percent <= 35 ? `about 1 in ${Math.round(100 / percent)}` : null;
}

export const chanceOfOne = ({ probability }) => `${chance(probability)} chance of at least one`;
