// A date, with buttons for the day before and the day after.

import { h } from "../dom.js";
import { addDays, isDay } from "../times.js";
import { button } from "./controls.js";

export function dayStepper(choose) {
  let shown = null;
  const offer = (day) => isDay(day) && input.min <= day && day <= input.max && choose(day);
  const input = h("input", {
    id: "date",
    type: "date",
    "aria-label": "Day",
    required: true,
    onchange: () => offer(input.value),
  });
  const step = (id, arrow, label, days) =>
    button(id, arrow, () => offer(addDays(shown, days)), { "aria-label": label, title: label });
  const [back, forth] = [step("previous-day", "←", "Previous day", -1), step("next-day", "→", "Next day", 1)];

  function show(day, first, last) {
    // Left alone while nothing changes, so that a refresh does not undo a half-typed date.
    if (input.min !== first || input.max !== last) Object.assign(input, { min: first, max: last });
    if (day !== shown && day !== input.value) input.value = day;
    shown = day;
    back.setAttribute("aria-disabled", day <= first);
    forth.setAttribute("aria-disabled", day >= last);
  }

  return { element: h("div.stepper", back, input, forth), show };
}
