// Working a calculator in place.

import { showFirstFault } from "./forms.js";

async function followProgress(form, job, isDone) {
  const bar = form.querySelector("progress");
  const stage = form.querySelector(".stage");
  bar.hidden = false;
  while (form.dataset.progress && !isDone()) {
    await new Promise((resolve) => setTimeout(resolve, 400));
    const progress = await fetch(`${form.dataset.progress}?job=${job}`)
      .then((response) => response.json())
      .catch(() => null);
    if (progress?.steps && !isDone()) {
      Object.assign(bar, { max: progress.steps, value: progress.done });
      stage.textContent = progress.stage;
    }
  }
}

// The Back button would otherwise return to the empty form that the page began with.
function remember() {
  const typed = document.querySelector("#calculator form").elements;
  const values = [...typed].filter((input) => input.name && !["file", "hidden"].includes(input.type));
  const state = values.map(({ name, value, checked }) => ({ name, value, checked }));
  history.replaceState({ markup: document.getElementById("calculator").innerHTML, inputs: state }, "");
}

function recall({ markup, inputs }) {
  const csrf = document.querySelector("#calculator form").elements.csrf.value;
  document.getElementById("calculator").innerHTML = markup;
  const { elements } = document.querySelector("#calculator form");
  for (const { name, ...state } of [...inputs, { name: "csrf", value: csrf }]) {
    Object.assign(elements[name], state);
  }
}

document.addEventListener("input", ({ target }) => {
  if (target.closest("#calculator")) document.querySelector(".outdated")?.removeAttribute("hidden");
});

document.addEventListener("change", ({ target }) => target.closest("#calculator") && remember());

// A link to the same address keeps the history's state, which would cover the example.
document.addEventListener("click", ({ target }) => {
  if (target.closest("#calculator a")?.href === location.href) history.replaceState(null, "");
});

// In place, because a new page would forget the file that was chosen.
async function calculate(form, submitter) {
  const sent = new FormData(form, submitter);
  const job = crypto.getRandomValues(new Uint32Array(2)).join("-");
  let isDone = false;
  sent.set("job", job);
  followProgress(form, job, () => isDone);
  try {
    const response = await fetch(form.action, { method: "post", body: sent });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const fresh = page.getElementById("calculator");
    if (!fresh) throw new Error(page.querySelector("main [role=alert]")?.textContent ?? "Sign in again.");
    for (const input of form.querySelectorAll(".field.file input")) {
      fresh.querySelector(`[name="${input.name}"]`).files = input.files;
    }
    document.getElementById("calculator").replaceWith(fresh);
    remember();
    fresh.querySelector("[data-focus]")?.focus();
    showFirstFault();
  } catch (error) {
    const words = error instanceof TypeError ? "No contact with the server." : error.message;
    form.querySelector(".stage").textContent = words;
    form.querySelector("progress").hidden = true;
    delete form.dataset.sent;
  }
  isDone = true;
}

document.addEventListener("submit", (event) => {
  if (event.defaultPrevented || !event.target.closest("#calculator")) return;
  event.preventDefault();
  calculate(event.target, event.submitter);
});

if (history.state?.markup) recall(history.state);
