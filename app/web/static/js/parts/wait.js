// The expected wait for the next event.

import { h } from "../dom.js";
import { spanText, timeText } from "../times.js";
import { magnitudeText } from "../words.js";

export function waitFacts({ target, waiting_time: wait, last_event: last, elapsed_days: elapsed, stale }) {
  const quantile = (level) => spanText(wait.quantiles_days[level]);
  const fact = (name, value, more) => h("div", h("dt", name), h("dd", h("b.value", value), h("small", more)));
  const noun = target === "mainshocks" ? "mainshock" : "earthquake";
  return h(
    "dl.facts",
    fact(
      `Average wait for the next ${noun}`,
      spanText(wait.mean_days),
      `an even chance within ${quantile("0.5")}`,
    ),
    fact("Nine waits in ten last", `${quantile("0.05")} to ${quantile("0.95")}`, "counted from now"),
    last &&
      fact(
        `Since the last ${stale ? "known " : ""}${noun}`,
        spanText(elapsed),
        `M${magnitudeText(last.magnitude)}, ${timeText(last.time)}`,
      ),
  );
}
