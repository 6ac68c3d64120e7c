// Keeps an open page current, and says so loudly when it cannot.

const EVERY_MS = 10_000;
const BUSY_EVERY_MS = 250;
const PATIENCE_MS = 8_000;

const { body } = document;
const title = document.title;
const lost = document.getElementById("lost");
const banners = document.getElementById("banners");
const clock = document.getElementById("clock");
let { version } = body.dataset;
let timer;
let isChecking = false;

class Refused extends Error {}

async function ask(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (new URL(response.url).pathname === "/sign-in") throw new Refused("You are signed out.");
  if (response.status === 404) throw new Refused("What this page shows is no longer there.");
  if (!response.ok) throw new Refused("The server cannot answer.");
  return response;
}

function focusable(region) {
  return [...region.querySelectorAll("a, button, input, summary, [tabindex]")];
}

// What the reader has opened, typed, scrolled, slid or focused stays as it was.
function replaceRegion(old, fresh) {
  for (const details of old.querySelectorAll("details[id]")) {
    const twin = fresh.querySelector(`#${details.id}`);
    if (twin) twin.open = details.open;
  }
  for (const input of old.querySelectorAll("input[type=text][id]")) {
    const twin = fresh.querySelector(`#${input.id}`);
    if (twin) twin.value = input.value;
  }
  const focused = old.contains(document.activeElement) ? document.activeElement : null;
  const scrolled = [...old.querySelectorAll(".scrolls")].map((box) => [box.scrollLeft, box.scrollTop]);
  const step = old.querySelector("input[data-moved]")?.value;
  old.replaceWith(fresh);
  fresh.querySelectorAll(".scrolls").forEach((box, n) => box.scrollTo(...(scrolled[n] ?? [0, 0])));
  const slider = fresh.querySelector("input[type=range]");
  if (slider && step !== undefined) {
    slider.value = step;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
  }
  // By name and not by place, so that Enter never presses another movement's button.
  const name = (each) => [each.tagName, each.id, each.href, each.ariaLabel, each.textContent].join();
  if (focused) focusable(fresh).find((each) => name(each) === name(focused))?.focus({ preventScroll: true });
}

async function refresh() {
  const regions = [...document.querySelectorAll("[data-live]")];
  if (!regions.length) return;
  const page = new DOMParser().parseFromString(await (await ask(location.href)).text(), "text/html");
  const ids = (list) => [...list].map((region) => region.id).join();
  if (ids(regions) !== ids(page.querySelectorAll("[data-live]"))) return location.reload();
  for (const region of regions) replaceRegion(region, page.getElementById(region.id));
}

function showLost(error) {
  const strong = document.createElement("strong");
  strong.textContent = error instanceof Refused ? error.message : "No contact with the server.";
  const words = ` This page is as of ${clock.textContent}, and may be out of date. `;
  if (lost.hidden || lost.firstChild.textContent !== strong.textContent) {
    const reload = Object.assign(document.createElement("a"), { href: "", textContent: "Reload" });
    lost.replaceChildren(strong, words, reload);
  }
  lost.hidden = false;
  document.title = `OUT OF DATE · ${title}`;
}

async function check() {
  if (isChecking) return;
  clearTimeout(timer);
  isChecking = true;
  let isBusy = false;
  try {
    const pulse = await (await ask(body.dataset.pulse)).json();
    if (pulse.version !== version) {
      // A screen reader repeats an alert each time that it is written.
      const fresh = Object.assign(document.createElement("div"), { innerHTML: pulse.banners });
      if (fresh.innerHTML.trim() !== banners.innerHTML.trim()) banners.replaceChildren(...fresh.childNodes);
      await refresh();
      version = pulse.version;
    }
    clock.textContent = pulse.clock;
    // An answer that is costly to work out is not redrawn, but says when its run is no longer the last.
    for (const each of document.querySelectorAll("[data-of-run]")) each.hidden = pulse.run <= Number(each.dataset.ofRun);
    lost.hidden = true;
    document.title = title;
    isBusy = pulse.busy;
  } catch (error) {
    showLost(error);
  }
  isChecking = false;
  timer = setTimeout(check, isBusy ? BUSY_EVERY_MS : EVERY_MS);
}

async function retry() {
  const response = await fetch(location.href).catch(() => null);
  if (response && response.status < 500) location.reload();
}

const address = new URL(location.href);
if (address.searchParams.has("done")) {
  address.searchParams.delete("done");
  history.replaceState(null, "", address);
}

const notices = document.querySelector(".notices");
new ResizeObserver(() => {
  const height = getComputedStyle(notices).position === "sticky" ? notices.offsetHeight : 0;
  body.style.setProperty("--notices", `${height}px`);
}).observe(notices);

if (body.dataset.pulse) {
  timer = setTimeout(check, "busy" in body.dataset ? BUSY_EVERY_MS : EVERY_MS);
  // A phone that wakes up, or a page brought back, must not show old figures as new.
  document.addEventListener("visibilitychange", () => document.hidden || check());
  addEventListener("online", check);
  addEventListener("offline", check);
} else if (document.querySelector("meta[name=retry]")) {
  setInterval(retry, EVERY_MS);
}
