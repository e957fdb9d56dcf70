// Scales from data to pixels, and round values for their ticks.

import { DAY, MONTHS } from "../times.js";

export function linear([low, high], [from, to]) {
  const scale = (value) => from + ((value - low) / (high - low || 1)) * (to - from);
  scale.invert = (pixel) => low + ((pixel - from) / (to - from)) * (high - low);
  return scale;
}

/** About `count` round values that enclose `low` and `high`. */
export function roundTicks(low, high, count = 4) {
  const rough = (high - low || 1) / count;
  const step = [1, 2, 2.5, 5, 10]
    .map((each) => each * 10 ** Math.floor(Math.log10(rough)))
    .find((each) => each >= rough);
  const first = Math.floor(low / step + 1e-9);
  const length = Math.max(2, Math.ceil(high / step - 1e-9) - first + 1);
  return Array.from({ length }, (_, n) => Number(((first + n) * step).toPrecision(10)));
}

/** At most about `count` pairs of time and label, on days, months or years. */
export function timeTicks(start, end, count) {
  const stepDays = (end - start) / DAY / count;
  const ticks = [];
  if (stepDays <= 14) {
    const step = [1, 2, 7, 14].find((days) => days >= stepDays) * DAY;
    for (let time = Math.ceil(start / step) * step; time <= end; time += step) {
      ticks.push([time, `${new Date(time).getUTCDate()} ${MONTHS[new Date(time).getUTCMonth()]}`]);
    }
    return ticks;
  }
  const step = [1, 2, 3, 6, 12, 24, 60].find((months) => months * 30.5 >= stepDays) ?? 120;
  for (let month = Math.floor((new Date(start).getUTCFullYear() * 12) / step) * step; ; month += step) {
    const year = Math.floor(month / 12);
    const time = Date.UTC(year, month % 12);
    if (time > end) return ticks;
    if (time >= start) ticks.push([time, month % 12 ? MONTHS[month % 12] : String(year)]);
  }
}
