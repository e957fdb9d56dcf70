// What every chart has: it is drawn at its true width, with a grid and labelled axes.

import { h, svg, swap } from "../dom.js";

/** `draw(width)` gives the marks, and is called again whenever the width changes. */
export function chart(label, height, draw) {
  const picture = svg("svg", { height, role: "img", "aria-label": label });
  const element = h("div.chart", picture);
  let drawnWidth = 0;
  const observer = new ResizeObserver(fit);
  function fit() {
    if (!element.isConnected) {
      observer.disconnect();
      removeEventListener("printchange", fit);
    } else if (element.clientWidth !== drawnWidth) swap(picture, draw((drawnWidth = element.clientWidth)));
  }
  observer.observe(element);
  addEventListener("printchange", fit);
  return element;
}

/** `ticks` are pairs of value and label. */
export const yAxis = (y, ticks, left, right) =>
  ticks.map(([value, label]) => [
    svg(value === 0 ? "line.zero" : "line.grid", { x1: left, x2: right, y1: y(value), y2: y(value) }),
    svg("text.tick", { x: left - 8, y: y(value) + 4, "text-anchor": "end" }, label),
  ]);

export const xAxis = (x, ticks, bottom) =>
  ticks.map(([value, label]) => [
    svg("line.zero", { x1: x(value), x2: x(value), y1: bottom, y2: bottom + 4 }),
    svg("text.tick", { x: x(value), y: bottom + 18, "text-anchor": "middle" }, label),
  ]);

export const trace = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L")}`;
export const percentTicks = (values) =>
  values.map((value) => [value, `${Number((value * 100).toPrecision(6))}%`]);
