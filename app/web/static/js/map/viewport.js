// Which part of the Earth is on screen. The projection is equirectangular, true at the region's middle.

import { radians, unwrap } from "../places.js";

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const MARGIN = 0.94;
const FEWEST_CELLS_ACROSS = 6;

export class Viewport {
  width = 1;
  height = 1;

  constructor({ bounds, cell_degrees: cell }) {
    this.bounds = bounds;
    this.middle = { latitude: (bounds.south + bounds.north) / 2, longitude: (bounds.west + bounds.east) / 2 };
    this.squeeze = Math.max(0.2, Math.cos(radians(this.middle.latitude)));
    this.maxZoom = Math.max(4, (bounds.north - bounds.south) / cell / FEWEST_CELLS_ACROSS);
    this.moveTo(this.middle, 1);
  }

  /** Pixels per degree of latitude. At zoom 1 the region just fits. */
  get scale() {
    const { south, north, west, east } = this.bounds;
    return (
      this.zoom *
      MARGIN *
      Math.min(this.width / ((east - west) * this.squeeze), this.height / (north - south))
    );
  }

  /** The longitude on the region's side of 180°. */
  near(longitude) {
    return unwrap(longitude, this.middle.longitude);
  }

  moveTo({ latitude, longitude }, zoom = this.zoom) {
    const { south, north, west, east } = this.bounds;
    this.centre = { latitude: clamp(latitude, south, north), longitude: clamp(longitude, west, east) };
    this.zoom = clamp(zoom, 1, this.maxZoom);
  }

  toScreen({ latitude, longitude }) {
    return [
      this.width / 2 + (this.near(longitude) - this.centre.longitude) * this.squeeze * this.scale,
      this.height / 2 - (latitude - this.centre.latitude) * this.scale,
    ];
  }

  toEarth(x, y) {
    return {
      latitude: clamp(this.centre.latitude - (y - this.height / 2) / this.scale, -90, 90),
      longitude: this.centre.longitude + (x - this.width / 2) / (this.squeeze * this.scale),
    };
  }

  /** Drags the map by so many pixels. */
  pan(dx, dy) {
    this.moveTo(this.toEarth(this.width / 2 - dx, this.height / 2 - dy));
  }

  /** Zooms about a point on screen, which stays where it is. */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const before = this.toEarth(x, y);
    this.moveTo(this.centre, this.zoom * factor);
    const after = this.toEarth(x, y);
    this.moveTo({
      latitude: this.centre.latitude + before.latitude - after.latitude,
      longitude: this.centre.longitude + before.longitude - after.longitude,
    });
  }

  /** From degrees east and north to pixels. */
  get matrix() {
    const [across, up] = [this.squeeze * this.scale, this.scale];
    const [x, y] = [
      this.width / 2 - this.centre.longitude * across,
      this.height / 2 + this.centre.latitude * up,
    ];
    return new DOMMatrix([across, 0, 0, -up, x, y]);
  }
}
