// What forms do in the browser: the calendar, choosing all rows, and fields that depend on another.
(() => {
  const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

  function inPageLanguage(iso) {
    const [year, month, day] = iso.split("-");
    const isEnglish = document.documentElement.lang === "en";
    return isEnglish ? `${Number(day)} ${months[month - 1]} ${year}` : `${day}/${month}/${year}`;
  }

  // The browser's own calendar, opened from a box that nobody sees.
  function pickDate(box) {
    box.querySelector("[type=date]")?.remove();
    const typed = box.querySelector("input");
    const calendar = Object.assign(document.createElement("input"), { type: "date", tabIndex: -1 });
    calendar.addEventListener("change", () => {
      const time = typed.value.match(/\d\d?:.*/)?.[0] ?? typed.dataset.time ?? "00:00:00";
      const tail = "hasTime" in box.dataset ? ` ${time}` : "";
      typed.value = calendar.value && inPageLanguage(calendar.value) + tail;
      calendar.remove();
      typed.focus();
    });
    box.append(calendar);
    calendar.showPicker();
  }

  // What is hidden is also disabled, so that a value left in it is not sent.
  function showForProduct() {
    const product = document.querySelector("select[name=product]")?.value;
    for (const part of document.querySelectorAll("[data-products]")) {
      part.hidden = !part.dataset.products.split(" ").includes(product);
    }
    for (const input of document.querySelectorAll("[data-products] :is(input, select)")) {
      input.disabled = !!input.closest("[hidden]");
    }
    for (const option of document.querySelectorAll("[data-products] [name=tenor] option")) {
      option.hidden = !!option.value && option.value.startsWith("T+") !== (product === "next_day");
      if (option.hidden) option.selected = false;
    }
  }

  document.addEventListener("click", ({ target }) => target.matches(".pick-date") && pickDate(target.parentElement));
  document.addEventListener("change", ({ target }) => {
    if (target.name === "product") showForProduct();
    if (target.id === "choose-all") {
      for (const box of document.querySelectorAll("[name=chosen]")) box.checked = target.checked;
    }
  });
  showForProduct();
})();
