// Keeps the venue's clock ticking between refreshes, and says when refreshes stop arriving.
(() => {
  const bogota = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: "America/Bogota" });
  let reading, ahead;

  function tick() {
    const clock = document.getElementById("venue-time");
    if (clock.dateTime !== reading) {
      reading = clock.dateTime;
      ahead = Date.parse(reading) - Date.now();
    }
    clock.textContent = bogota.format(Date.now() + ahead);
  }
  tick();
  setInterval(tick, 200);

  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (detail.requestConfig.verb === "get") document.getElementById("offline").hidden = !!detail.successful;
  });

  // Replacing a button between press and release would swallow the click.
  let pressed = false;
  for (const name of ["pointerdown", "pointerup", "pointercancel"]) {
    document.addEventListener(name, () => (pressed = name === "pointerdown"));
  }
  document.addEventListener("htmx:beforeSwap", ({ detail }) => {
    if (pressed && detail.requestConfig.verb === "get") detail.shouldSwap = false;
  });
})();
