// Asking before what is hard to undo, sending a form once, and working a calculator in place.

function showFirstFault() {
  const input = document.querySelector("[aria-invalid]");
  (input ?? document.querySelector(".banner.fault[tabindex]"))?.focus();
}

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
  const form = event.target;
  if (form.method !== "post") return;
  if ("sent" in form.dataset || (form.dataset.confirm && !confirm(form.dataset.confirm))) {
    return event.preventDefault();
  }
  form.dataset.sent = "";
  if (form.closest("#calculator")) {
    event.preventDefault();
    calculate(form, event.submitter);
  }
});

addEventListener("pageshow", () => {
  for (const form of document.forms) delete form.dataset.sent;
});

showFirstFault();
