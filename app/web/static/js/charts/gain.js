// Cumulative information gain, one line per model.

import { svg } from "../dom.js";
import { millis } from "../times.js";
import { signed } from "../words.js";
import { chart, trace, xAxis, yAxis } from "./frame.js";
import { linear, roundTicks, timeTicks } from "./scales.js";

const [HEIGHT, LEFT, TOP, AXIS, LINE] = [320, 52, 32, 26, 15];
const COLOURS = 6;

/** Colour and dashes together tell the lines apart. */
export const lineStyle = (n) => ({
  stroke: `var(--series-${n % COLOURS})`,
  "stroke-dasharray": ["none", "5 3", "1.5 3"][Math.floor(n / COLOURS) % 3],
});

export const swatch = (n) =>
  svg(
    "svg.swatch",
    { width: 22, height: 10, "aria-hidden": "true" },
    svg("path.line", { d: "M0 5h22", style: lineStyle(n) }),
  );

/** Moves labels apart, keeping their order and staying above `bottom`. */
function spread(labels, bottom) {
  labels.sort((a, b) => a.y - b.y);
  labels.forEach((label, n) => (label.y = Math.max(label.y, n ? labels[n - 1].y + LINE : TOP)));
  labels.reduceRight((limit, label) => (label.y = Math.min(label.y, limit)) - LINE, bottom);
  return labels;
}

/** `entries` are `{model, gain}`. */
export function gainChart(entries) {
  const lines = entries.map(({ gain }) => gain.cumulative.map((point) => [millis(point.time), point.nats]));
  const extent = (axis) =>
    lines
      .flat()
      .reduce(
        ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
        [Infinity, -Infinity],
      );
  const [times, [least, most]] = [extent(0), extent(1)];
  const ticks = roundTicks(Math.min(0, least), Math.max(0, most), 6);
  return chart(
    `Cumulative gain over ${entries[0].gain.reference}. The table gives each model's result.`,
    HEIGHT,
    (width) => {
      const named = width > 520;
      const [right, bottom] = [width - (named ? 112 : 16), HEIGHT - AXIS];
      const [x, y] = [linear(times, [LEFT, right]), linear([ticks[0], ticks.at(-1)], [bottom, TOP])];
      const labels = spread(
        entries.map(({ model }, n) => ({ model, n, y: y(lines[n].at(-1)[1]) })),
        bottom,
      );
      return [
        yAxis(
          y,
          ticks.map((value) => [value, signed(value, 4)]),
          LEFT,
          right,
        ),
        xAxis(x, timeTicks(...times, (right - LEFT) / 70), bottom),
        lines
          .map((line, n) =>
            svg("path.line", {
              d: trace(line.map(([time, nats]) => [x(time), y(nats)])),
              style: lineStyle(n),
            }),
          )
          .reverse(),
        lines.map((line, n) =>
          svg("circle", {
            cx: x(line.at(-1)[0]),
            cy: y(line.at(-1)[1]),
            r: 2.5,
            style: { fill: lineStyle(n).stroke },
          }),
        ),
        svg("text.label", { y: 14 }, `Cumulative gain over ${entries[0].gain.reference}, in nats`),
        named &&
          labels.map(({ model, n, y: at }) =>
            svg("text.label", { x: right + 8, y: at + 4, style: { fill: lineStyle(n).stroke } }, model),
          ),
      ];
    },
  );
}
