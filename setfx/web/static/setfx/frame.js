// Light or dark, the menu of a narrow screen, and the keys that reach the search box.
// It runs before the page is drawn, so nothing flashes.
(() => {
  const root = document.documentElement;
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.classList.toggle("dark", (localStorage.getItem("theme") ?? usual) === "dark");

  function showMenu(open) {
    const isOpen = document.getElementById("page").classList.toggle("menu-open", open);
    document.querySelector(".menu-toggle").setAttribute("aria-expanded", isOpen);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "theme") localStorage.setItem("theme", root.classList.toggle("dark") ? "dark" : "light");
    if (target.matches(".menu-toggle")) showMenu();
    document.getElementById("page").classList.toggle("alerts-open", target.id === "all-alerts" ? undefined : false);
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") showMenu(false);
    if (event.key === "Escape") document.getElementById("page").classList.remove("alerts-open");
    const isTyping = event.target.matches("textarea, select, input:not([type=checkbox], [type=radio])");
    const asksToSearch = event.ctrlKey || event.metaKey ? event.key === "k" : event.key === "/" && !isTyping;
    const box = document.getElementById("search");
    if (asksToSearch && box) {
      event.preventDefault();
      box.select();
    }
  });
})();
