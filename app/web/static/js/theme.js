// Light or dark: the reader's choice, else the system's. Not a module, so that it runs before the first paint.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;
  try {
    chosen = localStorage.getItem("quakecast-theme");
  } catch {
    // Storage is blocked, so a choice lasts for this visit only.
  }

  const isDark = () =>
    !("printing" in document.documentElement.dataset) && (chosen ? chosen === "dark" : system.matches);
  const apply = () => {
    document.documentElement.dataset.theme = isDark() ? "dark" : "light";
    document.getElementById("theme")?.setAttribute("aria-pressed", isDark());
    dispatchEvent(new Event("themechange"));
  };
  const toggle = () => {
    chosen = isDark() ? "light" : "dark";
    apply();
    try {
      localStorage.setItem("quakecast-theme", chosen);
    } catch {
      // As above.
    }
  };

  // Paper is light, and the map and charts must be redrawn for it before the browser takes its copy.
  const onPrint = ({ type }) => {
    document.documentElement.toggleAttribute("data-printing", type === "beforeprint");
    apply();
    dispatchEvent(new Event("printchange"));
  };

  apply();
  addEventListener("beforeprint", onPrint);
  addEventListener("afterprint", onPrint);
  system.addEventListener("change", apply);
  addEventListener("DOMContentLoaded", () => {
    document.getElementById("theme").addEventListener("click", toggle);
    apply();
  });
}
