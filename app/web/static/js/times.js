// Times. A "day" is text such as 2019-07-05, and is a day of UTC. A time is shown in the chosen zone, which it names.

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

export const OWN_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
const ZONE_KEY = "quakecast-time-zone";
let zone = OWN_ZONE;
try {
  if (localStorage.getItem(ZONE_KEY) === "UTC") zone = "UTC";
} catch {
  // Storage is blocked, so a choice lasts for this visit only.
}

export const timeZone = () => zone;

export function chooseTimeZone(name) {
  zone = name;
  try {
    localStorage.setItem(ZONE_KEY, name);
  } catch {
    // As above.
  }
}

const formats = {};

function partsOf(time) {
  const fields = Object.fromEntries(
    ["year", "month", "day", "hour", "minute"].map((each) => [each, "numeric"]),
  );
  formats[zone] ??= new Intl.DateTimeFormat("en-US", {
    ...fields,
    hourCycle: "h23",
    timeZone: zone,
    timeZoneName: "short",
  });
  return Object.fromEntries(
    formats[zone].formatToParts(new Date(time)).map(({ type, value }) => [type, value]),
  );
}

export function timeText(time) {
  const { year, month, day, hour, minute, timeZoneName } = partsOf(time);
  return `${Number(day)} ${MONTHS[month - 1]} ${year}, ${hour.padStart(2, "0")}:${minute} ${timeZoneName.replace("GMT", "UTC")}`;
}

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
