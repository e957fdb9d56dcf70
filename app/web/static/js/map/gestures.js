// Mouse, touch and keyboard on a map.

const TAP_PIXELS = 6;
const STEP_PIXELS = 40;
export const ZOOM_STEP = 1.6;

/** Calls `moved()` after each change of the viewport, and `picked(point)` on a tap or Enter. */
export function listenToGestures(canvas, viewport, moved, picked) {
  const pointers = new Map();
  let travelled = 0;

  const spot = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, spot(event));
    travelled = pointers.size > 1 ? Infinity : 0;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, spot(event));
    const after = grip();
    travelled += Math.hypot(after.x - before.x, after.y - before.y);
    if (travelled < TAP_PIXELS) return;
    viewport.pan(after.x - before.x, after.y - before.y);
    if (before.spread && after.spread) viewport.zoomBy(after.spread / before.spread, after.x, after.y);
    moved();
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < TAP_PIXELS) picked(viewport.toEarth(...spot(event)));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));

  const onWheel = (event) => {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    viewport.zoomBy(Math.exp(-pixels / (event.ctrlKey ? 100 : 400)), ...spot(event));
    moved();
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  const keys = {
    ArrowLeft: () => viewport.pan(STEP_PIXELS, 0),
    ArrowRight: () => viewport.pan(-STEP_PIXELS, 0),
    ArrowUp: () => viewport.pan(0, STEP_PIXELS),
    ArrowDown: () => viewport.pan(0, -STEP_PIXELS),
    "+": () => viewport.zoomBy(ZOOM_STEP),
    "=": () => viewport.zoomBy(ZOOM_STEP),
    "-": () => viewport.zoomBy(1 / ZOOM_STEP),
    Home: () => viewport.moveTo(viewport.middle, 1),
    Enter: () => picked(viewport.centre),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
    moved();
  });
}
