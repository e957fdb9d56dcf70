// A box that finds a town by name, as a combobox of the ARIA Authoring Practices.

import { get } from "../api.js";
import { h, swap } from "../dom.js";
import { isInside } from "../places.js";
import { counted } from "../words.js";

const OFFERED = 6;
const PAUSE_MS = 150;

/** The region's own towns first, then those elsewhere. */
async function townsLike(text, region) {
  const ask = (name) =>
    get("v1/places", { q: text, region: name, limit: OFFERED }, { reuseSeconds: Infinity });
  const found = (await Promise.all([ask(region.name), ask(null)])).flatMap((answer) => answer.places);
  const isFirst = (town, n) =>
    found.findIndex((each) => each.latitude === town.latitude && each.label === town.label) === n;
  return found.filter(isFirst).slice(0, OFFERED);
}

/** `choose(town)` gets one of the `places` of `/v1/places`. */
export function townSearch(region, choose) {
  const list = h("ul.towns", { id: "towns", role: "listbox", "aria-label": "Towns", hidden: true });
  const status = h("p.search-status", { role: "status" });
  const input = h("input", {
    id: "town",
    type: "text",
    role: "combobox",
    placeholder: "Type a name",
    maxlength: 200,
    autocomplete: "off",
    spellcheck: "false",
    enterkeyhint: "search",
    "aria-autocomplete": "list",
    "aria-controls": "towns",
    "aria-expanded": "false",
    oninput,
    onkeydown,
    onblur: dismiss,
  });
  let [towns, active, timer, turns, shown] = [[], 0, null, 0, ""];

  function option(town, n) {
    const size = town.population > 0 && `${town.population.toLocaleString("en")} people`;
    const facts = [
      town.label.slice(town.name.length + 2),
      isInside(town, region) ? size : "outside this region",
    ];
    const onmousedown = (event) => event.preventDefault(); // keeps the focus, so that the click arrives
    const attributes = {
      id: `town-${n}`,
      role: "option",
      "aria-selected": String(n === active),
      onmousedown,
      onclick: () => take(town),
    };
    return h("li", attributes, town.name, h("small", facts.filter(Boolean).join(" · ")));
  }

  function offer(found, n = 0, message = "") {
    [towns, active] = [found, n];
    swap(list, towns.map(option));
    list.hidden = !towns.length;
    input.setAttribute("aria-expanded", towns.length > 0);
    if (towns.length) input.setAttribute("aria-activedescendant", `town-${n}`);
    else input.removeAttribute("aria-activedescendant");
    swap(status, towns.length ? h("span.unseen", counted(towns.length, "town")) : message);
  }

  function dismiss() {
    clearTimeout(timer);
    turns++;
    offer([]);
  }

  function take(town) {
    dismiss();
    input.value = shown = town.name;
    choose(town);
  }

  /** Whether the offers now fit what is typed. */
  async function look() {
    clearTimeout(timer);
    const [text, turn] = [input.value.trim(), ++turns];
    try {
      const found = text ? await townsLike(text, region) : [];
      if (turn === turns)
        offer(found, 0, text && `No town called “${text}” was found. Try a larger one nearby.`);
    } catch (error) {
      if (turn === turns) offer([], 0, `The search failed. ${error.message}`);
    }
    if (turn === turns) timer = null;
    return turn === turns;
  }

  function oninput() {
    clearTimeout(timer);
    turns++;
    timer = setTimeout(look, PAUSE_MS);
  }

  async function onkeydown(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || !(step || ["Enter", "Escape"].includes(event.key))) return;
    event.preventDefault();
    if (event.key === "Escape") return dismiss();
    const current = towns.length > 0 && !timer;
    if (step) return current ? offer(towns, (active + step + towns.length) % towns.length) : look();
    if ((current || (await look())) && towns.length) take(towns[active]);
  }

  /** Shows the chosen town's name, without disturbing someone who is typing. */
  function show(name = "") {
    if (name !== shown) input.value = shown = name;
  }

  return {
    element: h("div.field.search", h("label", { for: "town" }, "Find your town"), input, list, status),
    show,
  };
}
