// An advisory in plain words: what happened, what may follow, and whom to listen to.

import { h } from "../dom.js";
import { caution, heading, warningsOf } from "../parts/text.js";
import { countryOf, isGlobal } from "../places.js";
import { agoText, timeText } from "../times.js";
import { capital, chance, chanceParts, magnitudeText, number, whole } from "../words.js";
import { DAMAGING, DEEP_KM, FELT, advisoryLink, ageDays, binOf, periodOf } from "./data.js";
import { PERIODS, chanceOfOne, oddsText, rangeText } from "./words.js";

const AUTHORITIES = {
  US: "your local emergency services and the USGS (earthquake.usgs.gov)",
  JP: "your local government and the Japan Meteorological Agency (jma.go.jp)",
  IT: "your comune, the Protezione Civile (protezionecivile.gov.it) and INGV",
  NZ: "Civil Defence (civildefence.govt.nz) and GeoNet (geonet.org.nz)",
};
const OTHER_AUTHORITIES = "your local emergency services and your country's earthquake agency";
const [TSUNAMI_MAGNITUDE, FIRST_DAYS] = [6.5, 1];

export function advisoryHeading(region, advisory) {
  const { mainshock, near, at, swarm, simulated } = advisory;
  const size = `magnitude ${magnitudeText(mainshock.magnitude)}`;
  const what = swarm ? `earthquake swarm, up to ${size}` : `${size} earthquake`;
  const depth =
    mainshock.depth_km !== null && `, ${whole(Math.max(mainshock.depth_km, 0))}\u00a0km\u00a0deep`;
  const land = isGlobal(region) && countryOf(near);
  return heading(
    `Aftershock advisory · ${land || region.title}`,
    `${simulated ? `Simulation: ${what}` : capital(what)}, ${near.description}`,
    [h("b", agoText(mainshock.time, at)), `, on ${timeText(mainshock.time)}`, depth, "."],
  );
}

function card(name, title, meaning, [qualifier, value], below, stale) {
  return h(
    `div.outlook${stale ? ".stale" : ""}`,
    { "data-outlook": name },
    h("div", h("p.chance-title", title), h("p.chance-meaning", meaning)),
    h(
      "div",
      h("p.outlook-value", qualifier && h("small", `${qualifier} `), value),
      h("p.chance-meaning", below),
    ),
  );
}

/** The three numbers that a resident asks for. */
export function outlook(advisory) {
  const { mainshock, circle, stale } = advisory;
  const period = periodOf(advisory);
  const [felt, damaging, larger] = [binOf(period, FELT), binOf(period, DAMAGING), period.above_mainshock];
  const surely = felt.count_range[0] > 0 ? `most likely about ${number(felt.median)}` : chanceOfOne(felt);
  const expected =
    damaging.count_range[1] > 0 && `expect ${rangeText(damaging.count_range).replace(/^0 to/, "up to")}`;
  return [
    h("h2.outlook-title", `In the next ${PERIODS[period.label]}, within ${number(circle.radius_km)} km`),
    h(
      "div.outlooks",
      card(
        "felt",
        "Felt aftershocks",
        `Magnitude ${FELT} or more`,
        ["", rangeText(felt.count_range)],
        surely,
        stale,
      ),
      card(
        "damaging",
        "A possibly damaging one",
        `Chance of magnitude ${DAMAGING} or more`,
        chanceParts(damaging.probability),
        expected,
        stale,
      ),
      card(
        "larger",
        "A larger earthquake",
        `Chance of magnitude ${magnitudeText(mainshock.magnitude)} or more`,
        chanceParts(larger.probability),
        oddsText(larger.probability),
        stale,
      ),
    ),
  ];
}

/** What qualifies the numbers, and must be read before them. */
export function cautions(region, advisory) {
  const { status, see_instead: other, stale, catalog_through: through } = advisory;
  const instead = other && advisoryLink("a", region, other, "Go to the advisory that holds now");
  const statuses = {
    aftershock: ["Part of a larger sequence.", ["This is an aftershock of a larger earthquake. ", instead]],
    superseded: ["Replaced.", ["A larger earthquake has followed this one. ", instead]],
    expired: ["Ended.", "This earthquake is over a year old, and no more advisories are issued for it."],
    withdrawn: ["Withdrawn.", advisory.summary],
  };
  return [
    statuses[status] && caution(...statuses[status]),
    stale &&
      through &&
      caution(
        "Out of date.",
        `No earthquakes are known after ${timeText(through)}, so these numbers may be far too low.`,
      ),
  ];
}

export function advice(region, advisory) {
  const { mainshock, near, at } = advisory;
  const isNew = ageDays(advisory, at) < FIRST_DAYS;
  const today = periodOf(advisory, "1 Day");
  return [
    h(
      "div.advice",
      h(
        "p",
        h("strong", "If the ground shakes, drop, cover and hold on. "),
        "Keep out of damaged buildings.",
        isNew &&
          mainshock.magnitude >= TSUNAMI_MAGNITUDE &&
          " On a coast, go to high ground after long or strong shaking.",
      ),
      h(
        "p",
        h("strong", "For official advice, "),
        `follow ${AUTHORITIES[near.place?.country_code] ?? OTHER_AUTHORITIES}.`,
      ),
    ),
    h(
      "p.fine",
      `In the next 24 hours alone, the chance of magnitude ${DAMAGING} or more is ${chance(binOf(today, DAMAGING).probability)}. `,
      binOf(today, FELT).extrapolated && "The number of felt aftershocks is inferred from the larger ones. ",
      "Aftershocks thin out with time, but a large one starts them afresh. ",
      isNew && "The first magnitude is often revised, and these numbers with it. ",
      mainshock.depth_km > DEEP_KM &&
        "This earthquake was deep, so its aftershocks will shake the surface less than their sizes suggest.",
    ),
    warningsOf(advisory, region),
  ];
}
