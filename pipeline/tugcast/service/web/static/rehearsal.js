// Asks for a rehearsal from a movement's page, and plays its plan view.

import { PlanView, metres, valueAt } from "./plan_view.js";

const PLAY_MS = 18_000;
const PATIENCE_MS = 20_000;
const stillness = matchMedia("(prefers-reduced-motion: reduce)");

const either = (value, more, less) => (value > 0 ? more : less);

function tugWords(end, frame) {
  const [ahead, port] = [end.ahead_t, end.to_port_t].map((values) => valueAt(values, frame));
  const pull = Math.round(Math.hypot(ahead, port));
  const way = Math.abs(port) >= Math.abs(ahead) ? either(port, "to port", "to stbd") : either(ahead, "ahead", "astern");
  return pull ? `${pull} t ${way}` : "0 t";
}

// In the order of the page's list.
function figures(track, frame) {
  const at = (key) => valueAt(track[key], frame, key === "heading_deg");
  const [seconds, rate, engine] = ["seconds", "rate_deg_min", "engine_t"].map((key) => Math.round(at(key)));
  return [
    `${Math.floor(seconds / 60)} min ${String(seconds % 60).padStart(2, "0")} s`,
    `${String(Math.round(at("heading_deg") + 360) % 360).padStart(3, "0")}°`,
    `${Math.abs(rate)}°/min ${rate ? either(rate, "stbd", "port") : ""}`,
    track.result === "touches" && frame === track.closest.frame ? "touching" : metres(at("clearance_m")),
    `${at("speed_kn").toFixed(1)} kn`,
    `${at("wind_kn").toFixed(0)} kn`,
    tugWords(track.fore, frame),
    tugWords(track.aft, frame),
    `${Math.abs(engine)} t ${engine ? either(engine, "ahead", "astern") : ""}`,
  ];
}

function fillKeys(player, picture) {
  const key = (name) => player.querySelector(`[data-key=${name}]`);
  for (const [name, digits] of [["wind", 0], ["current", 1]]) {
    const knots = picture.flows.flatMap((flow) => flow[`${name}_kn`]);
    const range = new Set([Math.min(...knots), Math.max(...knots)].map((kn) => kn.toFixed(digits)));
    key(name).lastElementChild.textContent = `${[...range].join("–")} kn`;
  }
  key("thruster").hidden = !picture.tracks.some(({ fore, aft }) => [...fore.thruster_t, ...aft.thruster_t].some(Boolean));
}

function startPlayer(rehearsed) {
  const player = rehearsed.querySelector(".player");
  if (!player) return;
  const picture = JSON.parse(player.dataset.picture);
  const [svg, choice, slider, button, moment] = [".player > svg", "select", "input", ".play", ".moment"].map((s) => rehearsed.querySelector(s));
  let view, frame, animation;

  function show(at) {
    frame = at;
    view.show(frame);
    slider.value = Math.round(frame);
    const words = figures(view.track, frame);
    moment.querySelectorAll("dd").forEach((cell, n) => (cell.textContent = words[n]));
    // A screen reader would otherwise read out every frame of the playing.
    if (!animation) slider.ariaValueText = moment.textContent.replace(/\s+/g, " ").trim();
  }

  function stopAt(at) {
    cancelAnimationFrame(animation);
    animation = null;
    button.textContent = "Play";
    show(at);
  }

  function play() {
    const last = Number(slider.max);
    const [from, startedMs] = [frame < last ? frame : 0, performance.now()];
    button.textContent = "Pause";
    animation = requestAnimationFrame(function next() {
      const at = from + (last * (performance.now() - startedMs)) / PLAY_MS;
      if (at >= last || stillness.matches || !player.isConnected) return stopAt(Math.min(at, last));
      animation = requestAnimationFrame(next);
      show(at);
    });
  }

  function draw() {
    const track = picture.tracks[choice.selectedIndex];
    view = new PlanView(svg, picture, track, choice.selectedOptions[0].dataset.lost);
    slider.max = track.seconds.length - 1;
  }

  function open() {
    draw();
    stopAt(stillness.matches ? view.track.closest.frame : 0);
    if (!stillness.matches) play();
  }

  player.hidden = moment.hidden = false;
  fillKeys(player, picture);
  choice.addEventListener("change", open);
  slider.addEventListener("input", () => stopAt(slider.valueAsNumber));
  button.addEventListener("click", () => (animation ? stopAt(Math.round(frame)) : play()));
  player.querySelector(".to-closest").addEventListener("click", () => stopAt(view.track.closest.frame));
  open();
  new ResizeObserver(() => {
    if (!svg.clientWidth || svg.clientWidth === view.size) return;
    draw();
    show(frame);
  }).observe(svg);
}

const card = document.getElementById("rehearsal");
const rehearsed = () => document.getElementById("rehearsed");

async function ask(event) {
  event.preventDefault();
  if (rehearsed().ariaBusy) return;
  const status = document.getElementById("rehearsal-status");
  const query = new URLSearchParams(new FormData(event.target, event.submitter));
  rehearsed().ariaBusy = "true";
  status.classList.remove("unseen");
  status.textContent = "Sailing it…";
  try {
    const response = await fetch(`${event.target.action}?${query}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
    const fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById("rehearsed");
    if (!fresh) throw new Error("no rehearsal in the answer");
    rehearsed().replaceWith(fresh);
    // It stands just below, so this is only for those who listen.
    status.classList.add("unseen");
    status.textContent = fresh.querySelector("[data-gist]").textContent;
  } catch {
    rehearsed().replaceChildren();
    rehearsed().ariaBusy = null;
    status.textContent = "The server did not answer. Reload the page, and try again.";
  }
  startPlayer(rehearsed());
  card.scrollIntoView({ block: "start" });
}

if (card) {
  card.addEventListener("submit", ask);
} else {
  startPlayer(rehearsed());
}
