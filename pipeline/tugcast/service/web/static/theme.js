// Loaded before the page is drawn, so that a night watch never sees a white flash.
(() => {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;
  try {
    chosen = localStorage.getItem("tugcast-theme");
  } catch {
    // Storage may be forbidden. The choice then lasts for this page.
  }

  function apply() {
    const theme = chosen ?? (system.matches ? "dark" : "light");
    document.documentElement.dataset.theme = theme;
    document.getElementById("night")?.setAttribute("aria-pressed", theme === "dark");
  }

  apply();
  system.addEventListener("change", apply);
  addEventListener("DOMContentLoaded", () => {
    apply();
    document.getElementById("night").addEventListener("click", () => {
      chosen = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
      apply();
      try {
        localStorage.setItem("tugcast-theme", chosen);
      } catch {
        // As above.
      }
    });
  });
})();
