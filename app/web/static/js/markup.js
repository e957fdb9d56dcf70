// The page may never turn a string into markup. Leaflet sets `innerHTML` for its scale bar and to test the
// browser, so plain text and those two tests are let through, and nothing else.

const BROWSER_TESTS = ["<svg/>", '<v:shape adj="1"/>'];

globalThis.trustedTypes?.createPolicy("default", {
  createHTML: (text) => (BROWSER_TESTS.includes(text) || !text.includes("<") ? text : null),
});
