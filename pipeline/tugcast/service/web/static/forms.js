// Asking before what is hard to undo, sending a form once, and going to its first fault.

export function showFirstFault() {
  const input = document.querySelector("[aria-invalid]");
  (input ?? document.querySelector(".banner.fault[tabindex]"))?.focus();
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if ("sent" in form.dataset || (form.dataset.confirm && !confirm(form.dataset.confirm))) {
    return event.preventDefault();
  }
  form.dataset.sent = "";
});

addEventListener("pageshow", () => {
  for (const form of document.forms) delete form.dataset.sent;
});

showFirstFault();
