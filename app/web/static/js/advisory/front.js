// The top of Today while sequences are active.

import { h } from "../dom.js";
import { link } from "../route.js";
import { activeSequences, advisoryLink, isLively, loadAdvisory } from "./data.js";
import { advice, advisoryHeading, cautions, outlook } from "./lead.js";
import { sequenceList } from "./list.js";

const OTHERS_LISTED = 3;

/** `{entries, advisory}`: the active sequences, and the one that leads the page, if any does. */
export async function loadFront(region) {
  const entries = await activeSequences(region);
  const first = entries.length > 0 && (await loadAdvisory(region, entries[0].event_id));
  return { entries, advisory: first && isLively(first) ? first : null };
}

export const sequenceLead = (region, advisory) => [
  advisoryHeading(region, advisory),
  cautions(region, advisory),
  outlook(advisory),
  advice(region, advisory),
  h("p.onward", advisoryLink("a", region, advisory.event_id, "The full advisory, with its table and charts")),
];

/** The active sequences that do not lead the page. */
export function otherSequences(region, { entries, advisory }) {
  const others = entries.slice(advisory ? 1 : 0);
  if (!others.length) return null;
  return h(
    "section.other-sequences",
    h("h2", advisory ? "Other active advisories" : "Aftershocks are still possible near"),
    sequenceList(region, others.slice(0, advisory ? OTHERS_LISTED : 1)),
    h("p.fine", link("a", { view: "advisories" }, "All advisories")),
  );
}
