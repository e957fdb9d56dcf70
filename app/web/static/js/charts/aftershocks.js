// The charts of an advisory: the spread of possible counts, and the count so far against the forecast.

import { svg } from "../dom.js";
import { DAY, millis } from "../times.js";
import { number } from "../words.js";
import { chart, trace, xAxis, yAxis } from "./frame.js";
import { linear, roundTicks } from "./scales.js";

const [HEIGHT, LEFT, RIGHT, TOP, AXIS] = [190, 40, 10, 16, 40];
const MOST_BARS = 9;
const PAST_DAYS = 14; // of an older sequence, whose first days would dwarf the band
const HEADROOM = 1.6; // over the present band, for an earlier and wider one

const axisTitle = (x, text) => svg("text.tick", { x, y: HEIGHT - 4, "text-anchor": "middle" }, text);

/** Bars of equal width over the likely counts. The outer two take in the tails. */
function barsOf({ fractiles, probability, count_range: [low] }, levels) {
  const high = fractiles[levels.findIndex((level) => level >= 0.95)];
  const widths = [1, 2, 5].flatMap((each) => [1, 10, 100, 1e3, 1e4, 1e5].map((decade) => each * decade));
  const width = Math.min(
    ...widths.filter((each) => Math.floor(high / each) - Math.floor(low / each) < MOST_BARS),
  );
  const first = Math.floor(low / width);
  const count = Math.max(3, Math.floor(high / width) - first + 1);
  const halfStep = (levels[1] - levels[0]) / 2;
  const below = (edge) => {
    const reached = fractiles.filter((each) => each < edge).length;
    if (edge === 1) return 1 - probability;
    return Math.max(
      1 - probability,
      reached === levels.length ? 1 : reached && levels[reached - 1] + halfStep,
    );
  };
  return Array.from({ length: count }, (_, n) => {
    const [start, isLast] = [(first + n) * width, n === count - 1];
    const share = (isLast ? 1 : below(start + width)) - (n ? below(start) : 0);
    const [from, to] = [start, start + width].map((each) => number(each, 4));
    const span = width === 1 ? from : `${from}–${start + width <= 100 ? start + width - 1 : ""}`;
    const name = isLast ? `${from}+` : !n && (start || width > 100) ? `<${to}` : span;
    return { name, percent: Math.round(100 * share) };
  });
}

/** `bin` is one magnitude of one period, and `levels` are those of its fractiles. */
export function spreadChart(bin, levels, what) {
  const bars = barsOf(bin, levels);
  const text = ({ percent }) => (percent > 99 ? ">99%" : percent ? `${percent}%` : "<1%");
  const label = `The chance of each number of ${what}. ${bars.map((bar) => `${bar.name}: ${text(bar)}`).join("; ")}.`;
  return chart(label, HEIGHT, (width) => {
    const [bottom, step] = [HEIGHT - AXIS, width / bars.length];
    const y = linear([0, Math.max(...bars.map((bar) => bar.percent))], [bottom, TOP + 4]);
    const middle = (n) => (n + 0.5) * step;
    return [
      bars.map((bar, n) => [
        svg("rect.bar", {
          x: (n + 0.12) * step,
          width: 0.76 * step,
          y: y(bar.percent),
          height: bottom - y(bar.percent),
        }),
        svg(
          bar.percent ? "text.label" : "text.tick",
          { x: middle(n), y: y(bar.percent) - 5, "text-anchor": "middle" },
          text(bar),
        ),
      ]),
      svg("line.zero", { x1: 0, x2: width, y1: bottom, y2: bottom }),
      xAxis(
        middle,
        bars.map(({ name }, n) => [n, step < 7 * name.length && n % 2 ? "" : name]),
        bottom,
      ),
      axisTitle(width / 2, `Number of ${what}`),
    ];
  });
}

/** `before` is the band of an earlier forecast, or null. */
export function countChart({ mainshock, aftershocks, band, at }, before) {
  const age = (time) => (millis(time) - millis(mainshock.time)) / DAY;
  const [last, end] = [band.points.at(-1), age(band.points.at(-1).time)];
  const start = Math.max(0, Math.floor(age(at)) - PAST_DAYS);
  const base = aftershocks.filter(({ time }) => age(time) < start).length;
  const rise = Math.max(
    4,
    last.high - base,
    Math.min((before?.points.at(-1).high ?? 0) - base, HEADROOM * (last.high - base)),
  );
  const ticks = roundTicks(base, base + rise);
  const label = `${aftershocks.length} aftershocks so far. After ${number(end)} days, ${last.low} to ${last.high} are expected in all.`;
  return chart(label, HEIGHT, (width) => {
    const [right, bottom] = [width - RIGHT, HEIGHT - AXIS];
    const [x, y] = [linear([start, end], [LEFT, right]), linear([ticks[0], ticks.at(-1)], [bottom, TOP])];
    const edge = (points, name) => points.map((point) => [x(age(point.time)), Math.max(TOP, y(point[name]))]);
    const area = (kind, { points }) =>
      svg(`path.band.${kind}`, {
        d: `${trace([...edge(points, "high"), ...edge(points, "low").reverse()])}Z`,
      });
    const steps = aftershocks
      .slice(base)
      .flatMap(({ time }, n) => [n, n + 1].map((more) => [x(age(time)), y(base + more)]));
    const now = [x(age(at)), y(aftershocks.length)];
    return [
      yAxis(
        y,
        ticks.filter(Number.isInteger).map((count) => [count, number(count, 4)]),
        LEFT,
        right,
      ),
      xAxis(
        x,
        roundTicks(start, end, width / 70)
          .filter((days) => start <= days && days <= end)
          .map((days) => [days, number(days, 4)]),
        bottom,
      ),
      before && area("before", before),
      area("ahead", band),
      svg("path.line.median", { d: trace(edge(band.points, "median")) }),
      svg("path.line.observed", { d: trace([[x(start), y(base)], ...steps, now]) }),
      svg("circle.now", { cx: now[0], cy: now[1], r: 4 }),
      axisTitle((LEFT + right) / 2, "Days since the earthquake"),
    ];
  });
}
