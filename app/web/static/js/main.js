// Chooses the region and the view, and keeps the frame around them current.

import { keepInContact } from "./contact.js";
import { linkTo } from "./data.js";
import { h, slot, swap } from "./dom.js";
import { banner, freshnessOf, noticesOf } from "./notices.js";
import { select } from "./parts/controls.js";
import { isGlobal } from "./places.js";
import * as route from "./route.js";
import { OWN_ZONE, chooseTimeZone, timeZone } from "./times.js";
import { advisoriesView } from "./views/advisories.js";
import { advisoryView } from "./views/advisory.js";
import { archiveView } from "./views/archive.js";
import { historyView } from "./views/history.js";
import { mapView } from "./views/map.js";
import { recordView } from "./views/record.js";
import { todayView } from "./views/today.js";
import { unreachableView, waitingView } from "./views/waiting.js";
import { worldView } from "./views/world.js";

const VIEWS = {
  today: ["Today", todayView],
  advisories: ["Advisories", advisoriesView],
  map: ["Map", mapView],
  history: ["History", historyView],
  record: ["Track record", recordView],
  archive: ["Archive", archiveView],
};

const main = document.getElementById("main");
const [tabs, chooser, freshness, notices] = ["views", "regions", "freshness", "notices"].map((id) => {
  const made = slot(id === "freshness" ? "span" : "div");
  document.getElementById(id).append(made.element);
  return made;
});
const feed = document.head.appendChild(h("link", { rel: "alternate", type: "application/atom+xml" }));
let contact = null;
let shown = null;

const regionFor = (wanted, regions) =>
  regions?.find((each) => each.name === wanted) ?? regions?.find((each) => each.ready) ?? regions?.[0];

function tab(name, isCurrent) {
  const element = route.link("a", { view: name === "today" ? null : name }, VIEWS[name][0]);
  element.id = `view-${name}`;
  if (isCurrent) element.setAttribute("aria-current", "page");
  return element;
}

function showFrame(state, name, region) {
  tabs.show([name, state.region], () => Object.keys(VIEWS).map((each) => tab(each, each === name)));
  const list = noticesOf(contact, region, state.region);
  notices.show(list, () => list.map(banner));
  const [kind, text] = freshnessOf(contact, region);
  freshness.show([kind, text], () =>
    h(
      `span.pulse.${kind}`,
      text.split(/(earthquakes to )/).map((part, n) => h(n === 1 ? "span.wordy" : "span", part)),
    ),
  );
  document.body.dataset.state = kind;
  if (!region) return;

  const options = contact.regions.map((each) => [each.name, each.title + (each.ready ? "" : " (not ready)")]);
  const choose = (chosen) => route.go({ region: chosen, view: route.current().view });
  chooser.show([options, region.name], () =>
    options.length > 1 ? select("region", "Region", options, region.name, choose) : h("p.only", region.title),
  );
  document.title = `${VIEWS[name][0]} · ${region.title} · Quakecast`;
  feed.href = linkTo(region, "feed.atom");
}

/** Advisories need no fitted model, so they open as soon as there is a catalogue. */
function viewFor(region, name, { event }) {
  if (!region) return unreachableView;
  const isWorld = name === "today" && isGlobal(region);
  if (!region.ready && !(region.catalog_through && (isWorld || name === "advisories"))) return waitingView;
  if (isWorld) return worldView;
  return name === "advisories" && event ? advisoryView : VIEWS[name][1];
}

function show() {
  if (!contact) return;
  const state = route.current();
  const name = route.oneOf(state.view, Object.keys(VIEWS));
  const region = regionFor(state.region, contact.regions);
  showFrame(state, name, region);

  const create = viewFor(region, name, state);
  if (shown?.create !== create || shown.region !== region?.name) {
    const hadFocus = main.contains(document.activeElement);
    shown?.view.close?.();
    shown = { create, region: region?.name, view: create(region) };
    swap(main, shown.view.element);
    if (hadFocus) main.focus({ preventScroll: true });
  }
  shown.view.update(region, state);
}

function offerTimeZones() {
  const choose = (name) => {
    chooseTimeZone(name);
    if (shown) shown.create = null; // so that every time on the page is written afresh
    show();
  };
  const zones = [
    [OWN_ZONE, "Your time"],
    ["UTC", "UTC"],
  ];
  if (OWN_ZONE !== "UTC")
    swap(document.getElementById("zone"), select("time-zone", "Time zone", zones, timeZone(), choose));
}

offerTimeZones();
route.onChange(show);
keepInContact((news) => {
  contact = news;
  if (news.trouble && shown) {
    const state = route.current();
    showFrame(state, route.oneOf(state.view, Object.keys(VIEWS)), regionFor(state.region, news.regions));
  } else show();
});
