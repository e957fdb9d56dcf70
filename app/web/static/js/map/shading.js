// What colours a map: `{cells, values, scale, title}`, where `cells` is the answer that lists them.

import { KM_PER_DEGREE } from "../places.js";
import { INTENSITIES, magnitudeOf, number, period } from "../words.js";
import { chanceScale, rateScale, ratioScale } from "./colours.js";

export function rateShading({ rates, usual }) {
  const cell = `${number(rates.cell_degrees * KM_PER_DEGREE)} km cell`;
  return {
    cells: rates,
    values: rates.rates,
    scale: rateScale(rates.rates, usual?.rates),
    title: `M${magnitudeOf(rates.min_magnitude)}+ earthquakes expected in ${period(rates.days)}, per ${cell}`,
  };
}

export function ratioShading({ rates, usual }) {
  const values = rates.rates.map((rate, n) => (usual.rates[n] ? rate / usual.rates[n] : 1));
  const title = `Rate of M${magnitudeOf(rates.min_magnitude)}+ earthquakes, as a multiple of the usual rate`;
  return { cells: rates, values, scale: ratioScale(values), title };
}

export function shakingShading({ shaking }, decades = 3) {
  const { name, numeral } = INTENSITIES[shaking.intensity];
  const title = `Chance of ${name.toLowerCase()} (intensity ${numeral}+) in ${period(shaking.days)}`;
  return {
    cells: shaking,
    values: shaking.probabilities,
    scale: chanceScale(shaking.highest, decades),
    title,
  };
}

/** The middle of the cell with the highest value. */
export function peakOf({ cells, values }) {
  const cell = values.reduce((best, value, n) => (value > values[best] ? n : best), 0);
  const half = cells.cell_degrees / 2;
  return { latitude: cells.latitude[cell] + half, longitude: cells.longitude[cell] + half };
}
