// The map of one sequence.

import { ask } from "../data.js";
import { shakingShading } from "../map/shading.js";
import { DAMAGING_INTENSITY } from "../words.js";
import { periodOf } from "./data.js";

const LONGEST_DAYS = 30;
const DECADES = 2; // of chance, which is all that the close view holds

/** While it is active, the chance of damaging shaking colours it. Without that, the rest is still worth showing. */
export async function loadSequenceMap(region, advisory) {
  if (advisory.status !== "active" || !region.default_map_model) return { advisory };
  const days = Math.min(periodOf(advisory).days, LONGEST_DAYS);
  return ask(region, "shaking-map", { event: advisory.event_id, intensity: DAMAGING_INTENSITY, days }).then(
    (shaking) => ({ advisory, shaking }),
    (error) => ({ advisory, failure: `The chance of shaking could not be loaded. ${error.message}` }),
  );
}

export function sequenceScene(region, { advisory, shaking, failure }) {
  const warnings = shaking?.warnings.filter(
    (text) => ![...region.warnings, ...advisory.warnings].includes(text),
  );
  return {
    shading: shaking && shakingShading({ shaking }, DECADES),
    note: shaking ? [shaking.limits[0], ...warnings].join(" ") : failure,
    zone: advisory.circle,
    epicentres: [{ event: advisory.mainshock }],
    recent: advisory.aftershocks,
    recentLabel: "Aftershocks",
    stale: advisory.stale,
  };
}
