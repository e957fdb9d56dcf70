// Forecast chances against how often an earthquake followed.

import { svg } from "../dom.js";
import { chance } from "../words.js";
import { chart, percentTicks, xAxis, yAxis } from "./frame.js";
import { linear, roundTicks } from "./scales.js";

const [HEIGHT, LEFT, TOP, AXIS] = [320, 62, 12, 46];

export function reliabilityChart(groups) {
  const ticks = roundTicks(
    0,
    Math.max(...groups.flatMap((group) => [group.mean, group.observed_interval.high])),
    5,
  );
  const domain = [0, ticks.at(-1)];
  return chart(
    "Forecast chance against observed share. The table gives the same numbers.",
    HEIGHT,
    (width) => {
      const [right, bottom] = [width - 20, HEIGHT - AXIS];
      const [x, y] = [linear(domain, [LEFT, right]), linear(domain, [bottom, TOP])];
      const points = groups.map(({ mean, observed, observed_interval: { low, high }, hits, forecasts }) =>
        svg(
          "g.estimate",
          svg("title", `Forecast ${chance(mean)}; an earthquake followed ${hits} of ${forecasts}`),
          svg("line", { x1: x(mean), x2: x(mean), y1: y(low), y2: y(high) }),
          svg("circle", { cx: x(mean), cy: y(observed), r: 4.5 }),
        ),
      );
      return [
        yAxis(y, percentTicks(ticks), LEFT, right),
        xAxis(x, percentTicks(ticks), bottom),
        svg("line.usual", { x1: LEFT, y1: bottom, x2: right, y2: TOP }),
        points,
        svg(
          "text.tick",
          { x: (LEFT + right) / 2, y: HEIGHT - 6, "text-anchor": "middle" },
          "Chance forecast",
        ),
        svg(
          "text.tick",
          { transform: `translate(12 ${(TOP + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" },
          "Share that came true",
        ),
      ];
    },
  );
}
