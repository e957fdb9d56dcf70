// The lower half of Today: the latest earthquakes, the days ahead, the zones and the wait.

import { ask } from "../data.js";
import { h, slot } from "../dom.js";
import { change, oneOf } from "../route.js";
import { size } from "../words.js";
import { answersOf, horizonTable } from "./chances.js";
import { segments } from "./controls.js";
import { regionBelow } from "./headline.js";
import { latestList, loadLatest } from "./latest.js";
import { panel } from "./panel.js";
import { caution, section } from "./text.js";
import { waitFacts } from "./wait.js";
import { DIVISIONS, zoneTable } from "./zones.js";

export function regionOutlook(first) {
  const [latest, ahead] = [panel("div", "the latest earthquakes"), panel("div", "the days ahead")];
  const [zones, wait] = [panel("div", "the zones"), panel("div.wait", "the wait")];
  const mainshocks = panel("div", "the chances of a mainshock");
  const scope = `The chance of at least one of ${size(first.min_magnitude)} in the whole region, and how many to expect.`;
  const sections = {
    latest: section(
      "Latest earthquakes",
      "One that you have just felt can take some minutes to appear.",
      latest.element,
    ),
    ahead: section("The days ahead", scope, ahead.element),
    wait: section("The expected wait", "A long quiet does not make an earthquake due.", wait.element),
    zones: section("By zone", "The chance of a new mainshock in each part of the region.", zones.element),
  };
  const { element, show } = slot("div");
  const columns = (left, right) => h("div.columns", h("div", left), h("div", right));

  /** During a sequence, what leaves aftershocks out is folded away behind a caution. */
  const layout = (isFolded) =>
    isFolded
      ? [
          columns(sections.latest, sections.ahead),
          h(
            "details.aside-figures",
            h("summary", "Figures that leave aftershocks out"),
            caution(
              "No sign of safety.",
              "These follow the region's long-run pace of new sequences. They stay near their usual values however dangerous the aftershocks are.",
            ),
            columns([mainshocks.element, sections.wait], sections.zones),
          ),
        ]
      : columns([sections.latest, sections.wait], [sections.ahead, sections.zones]);

  function showZones(region, state, divisions) {
    const chosen = oneOf(
      state.zones,
      divisions.map(([, division]) => division),
    );
    const [model] = divisions.find(([, division]) => division === chosen);
    const options = divisions.map(([, division, label]) => [division, label]);
    const choice = () =>
      h(
        "div.controls",
        segments("zones", "Divide into", options, chosen, (value) => change({ zones: value })),
      );
    zones.show(
      [chosen, options],
      () => ask(region, "forecast", { model }),
      (forecast) => [options.length > 1 && choice(), zoneTable(region, forecast, chosen)],
    );
  }

  /** `forecast` and `led`, which says whether a sequence leads the page, are promises. */
  function update(region, state, forecast, led) {
    const divisions = DIVISIONS.filter(([model]) => region.models.includes(model));
    Promise.all([forecast.catch(() => null), led]).then(([data, isLed]) => {
      const isFolded = isLed && (data?.target !== "all" || divisions.length > 0);
      show([isFolded], () => layout(isFolded));
    });
    const both = () => Promise.all([forecast, led]);
    ahead.show([], both, ([data, isLed]) => (isLed ? regionBelow(region, data) : horizonTable(data)));
    mainshocks.show([], both, ([data, isLed]) => {
      const answers = answersOf(data).filter((each) => each.target === "mainshocks");
      return isLed && answers.length > 0 && horizonTable(data, answers, "mainshocks");
    });
    wait.show([], () => forecast, waitFacts);
    latest.show(
      [],
      () => loadLatest(region, forecast),
      (data) => latestList(region, data),
    );
    sections.zones.hidden = !divisions.length;
    if (divisions.length) showZones(region, state, divisions);
  }

  return { element, update };
}
