// Light or dark: the reader's choice, else the system's. Not a module, so that it runs before the first paint.
{
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;
  try {
    chosen = localStorage.getItem("quakecast-theme");
  } catch {
    // Storage is blocked, so a choice lasts for this visit only.
  }

  const isDark = () => (chosen ? chosen === "dark" : system.matches);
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

  apply();
  system.addEventListener("change", apply);
  addEventListener("DOMContentLoaded", () => {
    document.getElementById("theme").addEventListener("click", toggle);
    apply();
  });
}
