// Draws one track of a rehearsal from above. A point is [x, y] in pixels, with north up.

const MARGIN = 14;
const GHOSTS = 8;
// Below these an arrow would show a direction that means nothing.
const LEAST_T = 0.5;
const LEAST_KN = 0.05;
// Flows weaker than these get short arrows, however weak the rest are.
const STRONG_KN = { wind: 25, current: 1 };

const plus = (a, b, times = 1) => [a[0] + b[0] * times, a[1] + b[1] * times];
const toward = (deg) => [Math.sin((deg * Math.PI) / 180), -Math.cos((deg * Math.PI) / 180)];
const toPort = ([x, y]) => [y, -x];
const line = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const ring = (points) => `${line(points)}z`;

function element(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

const path = (d, style = "") => element("path", { d, class: style });
const group = (style, ...children) => element("g", { class: style }, ...children);

function arrow(tail, way, length, head, isOpen = false) {
  const tip = plus(tail, way, length);
  const neck = plus(tip, way, -head);
  const barbs = [plus(neck, toPort(way), head / 2), tip, plus(neck, toPort(way), -head / 2)];
  return [path(line([tail, isOpen ? tip : neck]), "shaft"), path((isOpen ? line : ring)(barbs))];
}

export const metres = (clearance) => (clearance < 1 ? "under 1 m" : `${Math.floor(clearance)} m`);

/** A track's values at a frame, which may lie between two. */
export function valueAt(values, frame, isBearing = false) {
  const before = values[Math.floor(frame)];
  const change = values[Math.ceil(frame)] - before;
  return before + (frame % 1) * (isBearing ? ((change + 540) % 360) - 180 : change);
}

export class PlanView {
  /** `lost` names what fails in this track, if anything does. */
  constructor(svg, picture, track, lost) {
    Object.assign(this, { picture, track, lost, size: svg.clientWidth });
    // A real outline may run far up the harbour, so only the water near the swing is shown.
    const radius = picture.diameter_m / 2;
    const shore = picture.outline_m?.[0].flat().map(Math.abs) ?? [radius];
    const middles = [...track.east_m, ...track.north_m].map(Math.abs);
    const reach = Math.max(
      Math.min(Math.max(...shore), 1.3 * radius),
      ...track.closest.edge_m.map(Math.abs),
      picture.outline_m ? Math.max(...middles) + picture.loa_m / 2 : picture.loa_m / 2,
    );
    this.scale = (this.size / 2 - MARGIN) / reach;
    // One scale for every track, so that their forces can be compared.
    const pulls = picture.tracks.flatMap(({ fore, aft }) => [fore, aft]).map((end) =>
      Math.max(...end.to_port_t.map((t, n) => Math.max(Math.hypot(t, end.ahead_t[n]), Math.abs(end.thruster_t[n])))));
    this.mostT = Math.max(10, ...pulls);

    const frames = [...track.seconds.keys()];
    const ghosts = frames.filter((n) => n % Math.ceil(frames.length / GHOSTS) === 0);
    const hulls = (some) => some.map((n) => this.hull(n)).join("");
    // In quarter frames, so that a quick ship leaves no gaps.
    const swept = frames.flatMap((n) => (n ? [n - 0.75, n - 0.5, n - 0.25, n] : [0]));
    this.flows = group("flows");
    this.ship = group("ship");
    svg.setAttribute("viewBox", [-this.size / 2, -this.size / 2, this.size, this.size].join(" "));
    svg.replaceChildren(
      ...this.water(),
      path(hulls(swept), "swept"),
      path(hulls([...ghosts, frames.at(-1)]), "ghosts"),
      this.flows,
      this.scaleBar(),
      this.ship,
      this.gap(),
    );
  }

  show(frame) {
    const seconds = valueAt(this.track.seconds, frame);
    const apart = (flow) => Math.abs(flow.seconds - seconds);
    const flow = this.picture.flows.reduce((best, each) => (apart(each) < apart(best) ? each : best));
    if (flow !== this.flow) this.flows.replaceChildren(this.arrows(flow, "wind"), this.arrows(flow, "current"));
    this.flow = flow;
    const isLost = this.lost && seconds >= this.track.lost_at_s;
    this.ship.replaceChildren(
      path(this.hull(frame), "hull"),
      ...["fore", "aft"].flatMap((name, end) => this.forces(frame, name, end)),
      isLost ? group("lost", this.words([0, -this.size / 2], `Without ${this.lost}`)) : "",
    );
  }

  point([east, north]) {
    return [east * this.scale, -north * this.scale];
  }

  // Kept inside the picture.
  words([x, y], text) {
    const within = (value, room) => Math.max(Math.min(value, this.size / 2 - room), room - this.size / 2);
    return element("text", { x: within(x, 6 + 3.8 * text.length), y: within(y, 12) + 4 }, text);
  }

  // A function from metres forward and to port of midships to a point, and the bow's direction.
  pose(frame) {
    const { east_m, north_m, heading_deg } = this.track;
    const middle = this.point([valueAt(east_m, frame), valueAt(north_m, frame)]);
    const bow = toward(valueAt(heading_deg, frame, true));
    return [(x, y = 0) => plus(plus(middle, bow, x * this.scale), toPort(bow), y * this.scale), bow];
  }

  hull(frame) {
    const [at] = this.pose(frame);
    const side = [[-1, 1], [0.62, 1], [0.8, 0.82], [0.93, 0.45]];
    const shape = [...side, [1, 0], ...side.map(([x, y]) => [x, -y]).reverse()];
    return ring(shape.map(([x, y]) => at((x * this.picture.loa_m) / 2, (y * this.picture.beam_m) / 2)));
  }

  water() {
    const { outline_m, diameter_m } = this.picture;
    const circle = ring(Array.from({ length: 180 }, (_, n) => plus([0, 0], toward(2 * n), (diameter_m * this.scale) / 2)));
    this.shore = path(outline_m?.map((points) => ring(points.map((p) => this.point(p)))).join("") ?? circle, "water");
    return outline_m ? [this.shore, path(circle, "circle")] : [this.shore];
  }

  // Wind and current take turns, like the squares of a chessboard.
  arrows(flow, name) {
    const { places_m, flows, diameter_m } = this.picture;
    const spacing = diameter_m / 8;
    const strongest = Math.max(STRONG_KN[name], ...flows.flatMap((each) => each[`${name}_kn`]));
    const isWind = name === "wind";
    return group(name, ...places_m.flatMap(([east, north], n) => {
      const [knots, place] = [flow[`${name}_kn`][n], this.point([east, north])];
      const isOwn = (Math.round((east + north) / spacing) % 2 === 0) === isWind;
      if (!isOwn || knots < LEAST_KN || !this.shore.isPointInFill(new DOMPoint(...place))) return [];
      const way = toward(isWind ? flow.wind_from_deg[n] + 180 : flow.current_to_deg[n]);
      const length = spacing * this.scale * (0.25 + (0.65 * knots) / strongest);
      return arrow(plus(place, way, -length / 2), way, length, Math.min(6, length / 2), isWind);
    }));
  }

  forces(frame, name, end) {
    const [at, bow] = this.pose(frame);
    const [ahead, port, thrust] = ["ahead_t", "to_port_t", "thruster_t"].map((key) => valueAt(this.track[name][key], frame));
    const length = (tonnes) => 10 + (0.15 * this.size * tonnes) / this.mostT;
    const [pull, side, drawn] = [Math.hypot(ahead, port), this.picture.beam_m / 2, []];
    if (Math.abs(thrust) >= LEAST_T) {
      // Drawn a little inboard, since the tugs usually work at the same place.
      const x = this.picture.thruster_x_m[end];
      const tail = at(x - (Math.sign(x) * 11) / this.scale, Math.sign(thrust) * side);
      drawn.push(group("thruster", ...arrow(tail, plus([0, 0], toPort(bow), Math.sign(thrust)), length(Math.abs(thrust)), 7)));
    }
    if (pull >= LEAST_T) {
      const way = plus(plus([0, 0], bow, ahead / pull), toPort(bow), port / pull);
      const tail = at(this.picture.tug_x_m[end], (side * port) / pull);
      const tip = plus(tail, way, length(pull));
      const label = this.words([tip[0] + 32 * way[0], tip[1] + 12 * way[1]], `${name} ${pull.toFixed(0)} t`);
      drawn.push(group("tug", ...arrow(tail, way, length(pull), 10), label));
    }
    return drawn;
  }

  // With the rectangle from which clearance is measured, as it then lay.
  gap() {
    const { closest, clearance_m, result } = this.track;
    const [own, shore] = [closest.hull_m, closest.edge_m].map((p) => this.point(p));
    const [at] = this.pose(closest.frame);
    const [x, y] = [this.picture.loa_m / 2, this.picture.beam_m / 2];
    const touches = result === "touches";
    const away = plus(shore, at(0), -1);
    const label = plus(shore, away, 18 / (Math.hypot(...away) || 1));
    const dots = [own, shore].map(([cx, cy]) => element("circle", { cx, cy, r: touches ? 6 : 2.5, fill: "currentcolor" }));
    return group(
      touches ? "gap touches" : "gap",
      path(ring([at(x, y), at(x, -y), at(-x, -y), at(-x, y)]), "then"),
      path(line([own, shore])),
      ...dots,
      this.words(label, touches ? "touches" : metres(clearance_m[closest.frame])),
    );
  }

  scaleBar() {
    const lengthM = [1000, 500, 200, 100, 50, 20, 10].find((m) => m * this.scale < this.size / 5) ?? 5;
    const corner = this.size / 2 - 10;
    const [left, right] = [-corner, lengthM * this.scale - corner];
    return group(
      "scale-bar",
      path(line([[left, corner - 5], [left, corner], [right, corner], [right, corner - 5]])),
      this.words([(left + right) / 2, corner - 12], `${lengthM} m`),
      ...arrow([left + 6, 38 - corner], [0, -1], 24, 7, true),
      this.words([left + 6, 4 - corner], "N"),
    );
  }
}
