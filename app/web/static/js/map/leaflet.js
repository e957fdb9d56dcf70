// Leaflet, as a module.

import "../markup.js";
import "../../leaflet/leaflet.js";

export const L = globalThis.L;

export const latLng = ({ latitude, longitude }) => L.latLng(latitude, longitude);
export const pointAt = ({ lat, lng }) => ({ latitude: lat, longitude: lng });
