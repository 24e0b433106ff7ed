// Light or dark: the system's, until the button says otherwise. This runs before the first paint.
{
  const root = document.documentElement;
  const system = matchMedia("(prefers-color-scheme: dark)");
  const preferred = () => (system.matches ? "dark" : "light");

  const apply = () => {
    root.dataset.theme = localStorage.getItem("labserver.theme") ?? preferred();
    dispatchEvent(new Event("themechange"));
  };

  addEventListener("click", ({ target }) => {
    if (!target.closest("#theme")) return;
    const other = root.dataset.theme === "dark" ? "light" : "dark";
    if (other === preferred()) localStorage.removeItem("labserver.theme");
    else localStorage.setItem("labserver.theme", other);
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}
