// The ticket by keyboard: B or C buys, S or V sells, Enter sends, and Escape starts a new order.
(() => {
  const ticket = document.getElementById("ticket");
  const sides = { b: "buy", c: "buy", s: "sell", v: "sell" };

  function focusFirstBox() {
    const box = ticket.querySelector("[aria-invalid=true][type=text]") ?? ticket.querySelector("[type=text]");
    (box ?? ticket.querySelector("[type=submit]")).focus({ preventScroll: innerWidth > 768 });
    box?.select();
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") return document.getElementById("new-order").click();
    // No price holds one of these letters, so they work from that box too.
    const isTyping = event.target.matches("select, [type=text]:not([name=price]), [type=number], [type=search]");
    const side = ticket.querySelector(`[name=side][value=${sides[event.key.toLowerCase()]}]`);
    if (side && !isTyping) {
      event.preventDefault();
      side.click();
      focusFirstBox();
    }
  });
  document.addEventListener("htmx:afterSwap", ({ target }) => {
    if (target !== ticket) return;
    focusFirstBox();
    for (const button of document.querySelectorAll("button[data-mode]")) {
      button.ariaPressed = button.dataset.mode === ticket.firstElementChild.dataset.mode;
    }
  });

  // The frame shows fills and announcements. It is asked at once when the book has news of either,
  // so this page can do without its own poll for announcements.
  const news = () =>
    [document.querySelector(".own-fills tbody a")?.href, document.querySelector(".market").dataset.announcements].join();
  let known = news();
  document.addEventListener("htmx:afterSettle", () => {
    if (known === news()) return;
    known = news();
    htmx.trigger(".clock", "announced");
  });
  document.addEventListener("htmx:beforeRequest", (event) => event.target.id === "announcement-poll" && event.preventDefault());
})();
