// A part of a view that loads by itself, and says so while it is loading or has failed.

import { ApiError } from "../api.js";
import { h, swap } from "../dom.js";

const isSame = (a, b) =>
  a === b ||
  (a instanceof Object &&
    b instanceof Object &&
    Object.keys(a).length === Object.keys(b).length &&
    Object.keys(a).every((key) => isSame(a[key], b[key])));

export function panel(selector, what) {
  const status = h("div.panel-status", { role: "status" });
  const body = h("div.panel-body");
  const element = h(`${selector}.panel`, status, body);
  let asked = null;
  let shown = null;
  let [turns, settled] = [0, 0];

  function mark(state, message) {
    element.dataset.state = state;
    element.setAttribute("aria-busy", state === "loading");
    swap(status, message);
  }

  function fail(error, key) {
    if (!(error instanceof ApiError)) reportError(error);
    if (shown?.key !== key) {
      shown = null;
      swap(body);
    }
    const title = shown ? `Could not update ${what}, so this may be out of date.` : `Could not load ${what}.`;
    mark("failed", h("p.failure", h("strong", title), " ", error.message));
  }

  /** `inputs` are the reader's choices. While they stay the same, a refresh is silent. */
  async function show(inputs, load, render) {
    const [key, turn] = [JSON.stringify(inputs), ++turns];
    const overtaken = () => key !== asked || turn < settled;
    if (key !== asked) mark("loading", h("p.loading", `Loading ${what}…`));
    asked = key;
    try {
      const data = await load();
      if (overtaken()) return;
      if (shown?.key !== key || !isSame(shown.data, data)) {
        const content = render(data);
        if (content !== body.firstChild) swap(body, content);
      }
      shown = { key, data };
      mark("ready");
    } catch (error) {
      if (overtaken()) return;
      fail(error, key);
    }
    settled = turn;
  }

  mark("loading", h("p.loading", `Loading ${what}…`));
  return { element, show };
}
