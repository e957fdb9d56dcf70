// Times, always in UTC. A "day" is text such as 2019-07-05.

export const DAY = 86400000;
export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

export const millis = (time) => new Date(time).getTime();
export const dayOf = (time) => new Date(time).toISOString().slice(0, 10);
export const addDays = (day, days) => dayOf(millis(day) + days * DAY);
export const isDay = (text) => /^\d{4}-\d\d-\d\d$/.test(text) && !isNaN(millis(text)) && dayOf(text) === text;

export function dateText(time) {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
}

export const timeText = (time) => `${dateText(time)}, ${new Date(time).toISOString().slice(11, 16)} UTC`;

export function spanText(days) {
  const units = [
    [730, 365.25, "year"],
    [2, 1, "day"],
    [1 / 24, 1 / 24, "hour"],
    [-Infinity, 1 / 1440, "minute"],
  ];
  const [, size, unit] = units.find(([from]) => days >= from);
  const count = Math.max(1, Math.round(days / size));
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

export const agoText = (time, now) => `${spanText((millis(now) - millis(time)) / DAY)} ago`;
