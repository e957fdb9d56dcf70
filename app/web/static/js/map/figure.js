// A map with its key: fixed, or free to pan and zoom.

import { h, swap } from "../dom.js";
import { citiesOf } from "../places.js";
import { cellImage, shadingOf } from "./cells.js";
import { ZOOM_STEP, listenToGestures } from "./gestures.js";
import { legend } from "./legend.js";
import { paint } from "./paint.js";
import { baseShapes, hotspotShape, regionShape } from "./shapes.js";
import { Viewport } from "./viewport.js";

const KEYS = "Arrow keys pan, plus and minus zoom, Home resets, and Enter gives the chance at the centre.";

/** `picked(point)` follows a click. With `moved(viewport)`, the map pans and zooms. */
export function mapFigure(region, { picked, moved }) {
  const viewport = new Viewport(region);
  const canvas = h("canvas", { role: moved ? "application" : "img", tabindex: moved ? 0 : null });
  const [credit, key] = [h("p.credit"), h("figcaption.legend")];
  const stage = h(`div.stage${moved ? ".free" : ""}`, canvas, credit);
  const scene = { outline: regionShape(region), smallest: region.min_magnitude };
  let layers = null;
  let frame = 0;

  function draw() {
    frame = 0;
    if (!layers || !stage.clientWidth) return;
    Object.assign(viewport, { width: stage.clientWidth, height: stage.clientHeight });
    canvas.width = Math.round(viewport.width * devicePixelRatio);
    canvas.height = Math.round(viewport.height * devicePixelRatio);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    paint(context, viewport, scene);
  }
  const redraw = () => (frame ||= requestAnimationFrame(draw));

  function colour() {
    if (!layers) return;
    const shading = shadingOf(layers);
    scene.image = cellImage(viewport, layers.rates, shading);
    swap(key, legend(shading.scale, layers));
    canvas.setAttribute(
      "aria-label",
      `Map of ${region.title}. ${key.querySelector("p").textContent}. ${moved ? KEYS : ""}`,
    );
    redraw();
  }

  /** `{base, rates, usual, ratio, recent, hotspots}`; all but the first two may be left out. */
  function show(next) {
    if (next.base !== layers?.base)
      Object.assign(scene, { shapes: baseShapes(next.base), cities: citiesOf(next.base) });
    layers = next;
    scene.recent = next.recent ?? [];
    scene.hotspots = next.hotspots && hotspotShape(next.hotspots, viewport);
    credit.textContent = next.base.credit;
    stage.dataset.stamp = region.simulated ? "Simulated" : next.rates.stale ? "Out of date" : "";
    colour();
  }

  function mark(place, radiusKm) {
    Object.assign(scene, { place, radiusKm });
    redraw();
  }

  if (moved) {
    const changed = () => {
      redraw();
      moved(viewport);
    };
    const tool = (label, text, act) => {
      const onclick = () => {
        act();
        changed();
      };
      return h("button", { type: "button", "aria-label": label, title: label, onclick }, text);
    };
    listenToGestures(canvas, viewport, changed, picked);
    const tools = [
      tool("Zoom in", "+", () => viewport.zoomBy(ZOOM_STEP)),
      tool("Zoom out", "−", () => viewport.zoomBy(1 / ZOOM_STEP)),
      tool("Show the whole region", h("i.whole"), () => viewport.moveTo(viewport.middle, 1)),
    ];
    stage.append(h("div.crosshair"), h("p.keys", KEYS), h("div.zoom", tools));
  } else canvas.addEventListener("click", (event) => picked(viewport.toEarth(event.offsetX, event.offsetY)));

  const observer = new ResizeObserver(redraw);
  observer.observe(stage);
  addEventListener("themechange", colour);
  document.fonts.ready.then(redraw);

  function close() {
    observer.disconnect();
    removeEventListener("themechange", colour);
  }

  return { element: h("figure.map", stage, key), viewport, show, mark, close };
}
