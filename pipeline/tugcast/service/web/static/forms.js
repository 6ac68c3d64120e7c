// Asking before what is hard to undo, sending a form once, and going to its first fault.

export function showFirstFault() {
  const input = document.querySelector("[aria-invalid]");
  (input ?? document.querySelector(".banner.fault[tabindex]"))?.focus();
}

// A button whose answer takes a while says so meanwhile.
function swapWords(button) {
  [button.textContent, button.dataset.working] = [button.dataset.working, button.textContent];
  button.ariaBusy = String(button.ariaBusy !== "true");
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if ("sent" in form.dataset || (form.dataset.confirm && !confirm(form.dataset.confirm))) {
    return event.preventDefault();
  }
  form.dataset.sent = "";
  if (event.submitter?.dataset.working) swapWords(event.submitter);
});

// What was typed since a proposal was made is not in it, so it cannot then be accepted.
document.querySelector("[data-outdates]")?.addEventListener("input", (event) => {
  const button = document.getElementById(event.currentTarget.dataset.outdates);
  if (button) Object.assign(button, { disabled: true, textContent: "Propose again first" });
});

addEventListener("pageshow", () => {
  for (const form of document.forms) delete form.dataset.sent;
  for (const button of document.querySelectorAll("[aria-busy=true][data-working]")) swapWords(button);
});

showFirstFault();
