// The strips of the History view. They share one axis of time, and a click on any of them picks a day.

import { svg } from "../dom.js";
import { DAY, dateText, millis, timeText } from "../times.js";
import { chance, magnitudeText } from "../words.js";
import { chart, percentTicks, trace, xAxis, yAxis } from "./frame.js";
import { linear, roundTicks, timeTicks } from "./scales.js";

const [LEFT, RIGHT, TOP, AXIS] = [44, 14, 10, 24];
const LABELLED_EVENTS = 4;

/** `axis` is `{start, end, picked, pick}`: three times in milliseconds, and what a click calls. */
function strip(label, height, axis, draw) {
  let x;
  const element = chart(label, height, (width) => {
    const [right, bottom] = [width - RIGHT, height - AXIS];
    x = linear([axis.start, axis.end], [LEFT, right]);
    const day = {
      x: x(axis.picked),
      width: Math.max(2, x(axis.picked + DAY) - x(axis.picked)),
      y: 0,
      height: bottom,
    };
    return [
      svg("rect.picked", day),
      draw(x, right, bottom),
      xAxis(x, timeTicks(axis.start, axis.end, width / 70), bottom),
    ];
  });
  element.classList.add("pickable");
  element.addEventListener("click", (event) =>
    axis.pick(x.invert(event.clientX - element.getBoundingClientRect().left)),
  );
  return element;
}

export function eventStrip(events, smallest, axis) {
  const ranked = [...events].sort((a, b) => b.magnitude - a.magnitude);
  const [low, high] = [smallest - 0.4, Math.max(smallest + 1.5, (ranked[0]?.magnitude ?? 0) + 0.3)];
  const marks = Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, n) => Math.ceil(low) + n);
  return strip(`${events.length} earthquakes by time and magnitude`, 128, axis, (x, right, bottom) => {
    const y = linear([low, high], [bottom, TOP]);
    const spot = (event) => [x(millis(event.time)), y(event.magnitude)];
    const stems = [...ranked].reverse().map((event) => {
      const [cx, cy] = spot(event);
      return svg(
        event.mainshock ? "g.event.mainshock" : "g.event",
        svg("title", `M${magnitudeText(event.magnitude)}, ${timeText(event.time)}`),
        svg("line", { x1: cx, x2: cx, y1: bottom, y2: cy }),
        svg("circle", { cx, cy, r: event.mainshock ? 4 : 2.6 }),
      );
    });
    const labelled = [];
    for (const event of ranked
      .slice(0, 30)
      .filter((each) => each.mainshock && each.magnitude >= smallest + 1)) {
      if (labelled.every((other) => Math.abs(spot(other)[0] - spot(event)[0]) > 50)) labelled.push(event);
    }
    const labels = labelled.slice(0, LABELLED_EVENTS).map((event) => {
      const [cx, cy] = spot(event);
      const side = cx > right - 44 ? { x: cx - 8, "text-anchor": "end" } : { x: cx + 8 };
      return svg("text.label", { ...side, y: cy + 4 }, `M${magnitudeText(event.magnitude)}`);
    });
    return [
      yAxis(
        y,
        marks.map((mark) => [mark, `M${mark}`]),
        LEFT,
        right,
      ),
      stems,
      labels,
    ];
  });
}

export function chanceStrip({ points, usual, target }, axis) {
  const values = points.map((point) => point.horizons[0].probability);
  const typical = usual[0]?.probability;
  const ticks = roundTicks(0, Math.min(1, Math.max(1.3 * (typical ?? 0), ...values)));
  const highest = points[values.indexOf(Math.max(...values))];
  const label = `The daily chance. It was highest, at ${chance(Math.max(...values))}, on ${dateText(highest.at)}.`;
  return strip(label, 150, axis, (x, right, bottom) => {
    const y = linear([0, ticks.at(-1)], [bottom, TOP]);
    const steps = points.flatMap((point, n) =>
      [0, DAY].map((later) => [x(millis(point.at) + later), y(values[n])]),
    );
    const unobserved = points
      .filter((point) => point.stale)
      .map((point) => {
        const from = x(millis(point.at));
        return svg("rect.unobserved", {
          x: from,
          width: x(millis(point.at) + DAY) - from,
          y: TOP,
          height: bottom - TOP,
        });
      });
    return [
      unobserved,
      yAxis(y, percentTicks(ticks), LEFT, right),
      svg(`path.area.${target}`, { d: trace([[steps[0][0], bottom], ...steps, [steps.at(-1)[0], bottom]]) }),
      svg(`path.line.${target}`, { d: trace(steps) }),
      typical !== undefined && svg("line.usual", { x1: LEFT, x2: right, y1: y(typical), y2: y(typical) }),
    ];
  });
}

/** The colour of each state: the shorter its mean wait, the stronger. */
export function stateColours(means) {
  const order = means.map((_, n) => n).sort((a, b) => means[b] - means[a]);
  const share = (n) => Math.round((100 * order.indexOf(n)) / Math.max(1, means.length - 1));
  return means.map((_, n) => `color-mix(in oklab, var(--busy) ${share(n)}%, var(--quiet))`);
}

/** Above, each day's chances of the states as known then. Below, the likeliest state of each gap, with hindsight. */
export function stateStrip(points, decoded, axis) {
  const colours = stateColours(decoded.means_days);
  return strip("The hidden state, as known each day and with hindsight", 104, axis, (x, right, bottom) => {
    const y = linear([0, 1], [bottom - 22, TOP]);
    const days = points.map(({ at, states }) => {
      const [from, to, fills] = [
        x(millis(at)),
        x(millis(at) + DAY),
        stateColours(states.map((each) => each.mean_days)),
      ];
      let below = 0;
      return states
        .map((state, n) => ({ ...state, fill: fills[n] }))
        .sort((a, b) => a.mean_days - b.mean_days)
        .map((state) => {
          const [base, top] = [y(below), y((below += state.probability))];
          return svg("rect.state", {
            x: from,
            width: to - from,
            y: top,
            height: base - top,
            style: { fill: state.fill },
          });
        });
    });
    const within = (time) => x(Math.min(Math.max(millis(time), axis.start), axis.end));
    const gaps = decoded.gaps
      .map((gap, n) => ({ ...gap, since: decoded.gaps[n - 1]?.time ?? axis.start }))
      .filter((gap) => millis(gap.since) < axis.end)
      .sort((a, b) => decoded.means_days[b.state] - decoded.means_days[a.state])
      .map(({ since, time, state }) => {
        const box = {
          x: within(since),
          width: Math.max(2, within(time) - within(since)),
          y: bottom - 16,
          height: 14,
        };
        return svg("rect.state", { ...box, style: { fill: colours[state] } });
      });
    const name = (text, middle) =>
      svg("text.tick", { x: LEFT - 8, y: middle + 4, "text-anchor": "end" }, text);
    return [days, gaps, name("then", y(0.5)), name("later", bottom - 9)];
  });
}
