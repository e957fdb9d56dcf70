// The top of Today while sequences are active.

import { h } from "../dom.js";
import { activeSequences, advisoryLink, ageDays, isLively, loadAdvisory } from "./data.js";
import { advice, advisoryHeading, cautions, outlook } from "./lead.js";
import { sequenceList } from "./list.js";

const OTHERS_LISTED = 3;
const FRESH_DAYS = 1;

/**
 * `{advisory, above, below}`: the advisory that leads the page, if any does, and the other active sequences that
 * are listed above and below it. The last day's go above, as they may be what the reader has just felt.
 */
export async function loadFront(region) {
  const entries = await activeSequences(region);
  const first = entries.length > 0 && (await loadAdvisory(region, entries[0].event_id));
  const advisory = first && isLively(first) ? first : null;
  const others = entries.slice(advisory ? 1 : 0);
  const fresh = others.filter((entry) => ageDays(entry, region.catalog_through) < FRESH_DAYS);
  const above = (advisory || fresh.length ? fresh : others.slice(0, 1)).slice(0, OTHERS_LISTED);
  const below = others.filter((entry) => !above.includes(entry)).slice(0, OTHERS_LISTED);
  return { advisory, above, below, through: region.catalog_through };
}

export const sequenceLead = (region, advisory) => [
  advisoryHeading(region, advisory),
  cautions(region, advisory),
  outlook(advisory),
  advice(region, advisory),
  h("p.onward", advisoryLink("a", region, advisory.event_id, "The full advisory, with its table and charts")),
];

export const otherSequences = (region, title, entries) =>
  entries.length > 0 && h("section.other-sequences", h("h2", title), sequenceList(region, entries));
