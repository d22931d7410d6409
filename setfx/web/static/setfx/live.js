// Keeps the venue's clock and countdowns ticking between refreshes, and says when refreshes stop arriving.
(() => {
  const bogota = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: "America/Bogota" });
  let reading, ahead;

  function tick() {
    const clock = document.getElementById("venue-time");
    if (clock.dateTime !== reading) {
      reading = clock.dateTime;
      ahead = Date.parse(reading) - Date.now();
    }
    const now = Date.now() + ahead;
    clock.textContent = bogota.format(now);
    for (const countdown of document.querySelectorAll("[data-until]")) {
      const left = Math.max(0, Date.parse(countdown.dataset.until) - now);
      if (left < 86399e3) countdown.textContent = new Date(left + 999).toISOString().slice(left < 3599e3 ? 14 : 11, 19);
    }
  }
  tick();
  setInterval(tick, 200);
  document.addEventListener("htmx:afterSwap", tick);

  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    document.getElementById("offline").hidden = !!detail.successful;
    if (detail.requestConfig.verb === "get" || detail.successful) return;
    // It may or may not have been done. That stays on screen, in the place of the last answer.
    const unknown = document.getElementById("unanswered").content.cloneNode(true);
    const place = document.getElementById("said");
    if (place) place.replaceChildren(unknown);
    else document.getElementById("offline").after(unknown);
  });
  document.addEventListener("htmx:beforeRequest", ({ detail }) => {
    if (detail.requestConfig.verb !== "get" && detail.elt.closest(".desk")) document.getElementById("said").replaceChildren();
  });

  // A reload must not send the spent form again.
  if (document.getElementById("recovery-codes")) history.replaceState(null, "", location.href);

  // Nobody is looking at a hidden tab, so it asks for nothing.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (document.hidden && event.detail.elt.matches("[hx-trigger*=every]")) event.preventDefault();
  });

  // A refresh must not send a table back to its left edge or its top.
  let scrolled = [];
  const tables = (area) => [...area.querySelectorAll(".scroll")];
  document.addEventListener("htmx:beforeSwap", ({ target }) => (scrolled = tables(target).map((t) => [t.scrollLeft, t.scrollTop])));
  document.addEventListener("htmx:afterSwap", ({ target }) => tables(target).forEach((t, n) => scrolled[n]?.some(Boolean) && t.scrollTo(...scrolled[n])));

  // Replacing a button between press and release would swallow the click.
  let pressed = false;
  for (const name of ["pointerdown", "pointerup", "pointercancel"]) {
    document.addEventListener(name, () => (pressed = name === "pointerdown"));
  }
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (pressed && detail.requestConfig.elt.matches("[hx-trigger*=every]")) detail.shouldSwap = false;
  });
})();
