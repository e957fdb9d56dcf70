// Polls the list of regions, and knows whether the service is still there.

import { get } from "./api.js";

const SECONDS = { ready: 30, waiting: 5, timeout: 15, trusted: 120 };

export const AWAY = "This page was not in use.";

/** Calls `listener({regions, heardAt, trouble})` after each poll. `regions` is the last list heard. */
export function keepInContact(listener) {
  const contact = { regions: null, heardAt: null, trouble: null };
  let timer;

  async function poll() {
    clearTimeout(timer);
    // A tab that was hidden or asleep must not pass off what it last heard as current.
    if (contact.heardAt && !contact.trouble && Date.now() - contact.heardAt > SECONDS.trusted * 1000) {
      contact.trouble = AWAY;
      listener(contact);
    }
    try {
      const { regions } = await get("v1/regions", {}, { timeoutSeconds: SECONDS.timeout });
      Object.assign(contact, { regions, heardAt: Date.now(), trouble: null });
    } catch (error) {
      contact.trouble = error.message;
    }
    const settled = !contact.trouble && contact.regions.every((region) => region.ready);
    clearTimeout(timer);
    timer = setTimeout(pollIfSeen, (settled ? SECONDS.ready : SECONDS.waiting) * 1000);
    listener(contact);
  }

  const pollIfSeen = () => document.hidden || poll();
  document.addEventListener("visibilitychange", pollIfSeen);
  addEventListener("online", poll);
  addEventListener("offline", poll);
  poll();
}
