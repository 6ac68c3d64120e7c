// The slider through a swing, and the figures under the pointer.

document.addEventListener("input", ({ target: slider }) => {
  const swing = slider.closest(".swing");
  if (!swing) return;
  slider.dataset.moved = "";
  swing.style.setProperty("--step", slider.value);
  for (const step of swing.querySelectorAll("[data-step]")) {
    step.classList.toggle("shown", step.dataset.step === slider.value);
  }
  slider.ariaValueText = swing.querySelector("dl.shown").textContent;
});

const pointer = Object.assign(document.createElement("div"), { className: "pointer" });
const words = pointer.appendChild(document.createElement("div"));
const readouts = new WeakMap();

function point({ target, clientX }) {
  const charts = target.closest?.("[data-readout]");
  const track = charts?.querySelector(".track")?.getBoundingClientRect();
  if (!track || clientX < track.left) return pointer.remove();
  if (!readouts.has(charts)) readouts.set(charts, JSON.parse(charts.dataset.readout));
  const share = (100 * (clientX - track.left)) / track.width;
  const hour = readouts.get(charts).findLast(([x]) => x <= share);
  if (!hour) return pointer.remove();
  const [x, ...lines] = hour;
  const box = charts.getBoundingClientRect();
  const left = track.left - box.left + (x * track.width) / 100;
  words.textContent = lines.join("\n");
  pointer.style.left = `${left}px`;
  charts.append(pointer);
  const fits = left + words.offsetWidth + 8 < box.width;
  words.style.left = `${fits ? 8 : Math.max(-words.offsetWidth - 8, -left)}px`;
}

document.addEventListener("pointermove", point);
document.addEventListener("pointerdown", point);
