// The map of one sequence.

import { mapLayers } from "../data.js";
import { rateShading } from "../map/shading.js";
import { KM_PER_DEGREE } from "../places.js";

/** The region's rates colour it only while it is active, and where the cells are fine enough to say anything. */
export async function sequenceScene(region, advisory, model) {
  const { circle, mainshock, aftershocks, stale, status } = advisory;
  const isShaded =
    model && status === "active" && region.cell_degrees * KM_PER_DEGREE < 1.5 * circle.radius_km;
  return {
    layers: isShaded ? await mapLayers(region, { model, days: 1 }) : null,
    zone: circle,
    epicentres: [{ event: mainshock }],
    recent: aftershocks,
    recentLabel: "Aftershocks",
    stale,
  };
}

export const shaded = ({ layers, ...scene }) => ({ ...scene, shading: layers && rateShading(layers) });
