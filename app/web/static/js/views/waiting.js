// What stands in for a view while there is no forecast to show.

import { h, slot } from "../dom.js";
import { heading } from "../parts/text.js";
import { link } from "../route.js";

const WHY = "The models learn from the record of past earthquakes, which is being downloaded.";

export function waitingView() {
  const { element, show } = slot("div.waiting");
  const update = ({ title, reason, backfill, warnings, catalog_through: through }) =>
    show([title, reason, backfill, warnings, !through], () => [
      heading(
        title,
        backfill ? "Fetching past earthquakes" : "No forecast yet",
        backfill && !warnings.length ? WHY : reason,
      ),
      backfill && [
        h("progress", { max: backfill.total, value: backfill.done, "aria-label": "Periods fetched" }),
        h("p.progress-text", `${backfill.done} of ${backfill.total} periods fetched`),
      ],
      h("p.loading", { role: "status" }, "This page will show the forecast as soon as there is one."),
      through && link("a", { view: "advisories" }, "Aftershock advisories are already available"),
    ]);
  return { element, update };
}

export function unreachableView() {
  const lead = "The service cannot be reached. This page will show the forecast as soon as it answers.";
  return { element: h("div.waiting", heading("Quakecast", "No forecast to show", lead)), update() {} };
}
