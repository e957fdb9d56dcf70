// What must be read before any number: lost contact, simulated or stale data, warnings.

import { AWAY } from "./contact.js";
import { h } from "./dom.js";
import { timeText } from "./times.js";

/** Each as `{kind, title, text}`, the gravest first. */
export function noticesOf({ regions, heardAt, trouble }, region, wanted) {
  const notices = [];
  const add = (kind, title, text) => notices.push({ kind, title, text });
  if (trouble) {
    const age = heardAt ? `What you see dates from ${timeText(heardAt)} and may be out of date. ` : "";
    if (trouble === AWAY) add("warning", "Checking for news", age);
    else add("lost", "No contact with the service", `${age}${trouble} This page keeps trying.`);
  }
  if (!region) return notices;
  if (region.simulated) {
    add(
      "simulated",
      "Simulated earthquakes",
      "Nothing here is real. These numbers only show how the service works.",
    );
  }
  if (wanted && wanted !== region.name) {
    add("warning", "No such region", `There is no region “${wanted}” here, so ${region.title} is shown.`);
  }
  const passedOver =
    region.simulated || wanted !== region.name ? regions.slice(0, regions.indexOf(region)) : [];
  for (const other of passedOver.filter((each) => !each.ready)) {
    add("info", `${other.title} is not ready, so ${region.title} is shown`, other.reason);
  }
  if (!region.ready) return notices;
  if (region.stale) {
    const text = `No earthquakes are known after ${timeText(region.catalog_through)}.`;
    add("stale", "Out of date", `${text} If one has struck since, the present chances may be far too low.`);
  }
  if (region.backfill && region.backfill.done < region.backfill.total) {
    const { done, total } = region.backfill;
    add(
      "info",
      "Past earthquakes are still arriving",
      `${done} of ${total} periods are in, so the numbers may shift.`,
    );
  }
  region.warnings.forEach((warning) => add("warning", "Warning", warning));
  return notices;
}

export const banner = ({ kind, title, text }) =>
  h(`div.notice.${kind}`, h("p.wrap", h("strong", title), " ", h("span", text)));

/** The line under the masthead. */
export function freshnessOf({ trouble }, region) {
  if (trouble) return ["lost", "Not connected"];
  if (!region.ready) return ["waiting", "Not ready"];
  const through = `earthquakes to ${timeText(region.catalog_through)}`;
  if (region.simulated) return ["simulated", `Simulated ${through}`];
  return region.stale ? ["stale", `Out of date: ${through}`] : ["live", `Up to date: ${through}`];
}
