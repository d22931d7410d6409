// A file dropped anywhere on the page, or chosen, goes to the page's .drop box and is sent at once.
(() => {
  const box = document.querySelector(".drop");
  if (!box) return;
  const input = box.querySelector("input[type=file]");
  const send = () => input.form.requestSubmit(box.querySelector("button"));
  input.addEventListener("change", () => input.files.length && send());
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files") || event.target.matches?.("input[type=file]")) return;
      event.preventDefault();
      box.classList.toggle("over", name === "dragover");
      if (name === "drop" && event.dataTransfer.files.length === 1) {
        input.files = event.dataTransfer.files;
        send();
      }
    });
  }
})();
