// The canvas: moving and zooming by mouse, touch and keys, and telling what is pointed at.

import { nodes } from "./content.js";
import { byId } from "./dom.js";
import { paint, roomyScale } from "./drawing.js";
import { COLOURS } from "./pens.js";
import { boxAround, courses } from "./shapes.js";

const MARGIN = 34; // pixels around the network
const REACH = { mouse: 9, pen: 9, touch: 18 }; // pixels, for a click
const DRAGGED = 5; // pixels; a press that moves further is no click
const SLOW_PAINT = 12; // ms; a map that takes longer moves as a picture, and is painted again once it rests
const RESTING = 120; // ms
const ZOOM_STEP = 1.6;
const KEY_MOVES = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// `events` has `click` and `hover`, which get a point and a reach in steps, and `rest`, which gets the view for the address.
export class MapView {
  constructor(events) {
    this.events = events;
    this.canvas = byId("map");
    this.picture = document.createElement("canvas");
    this.whole = boxAround([nodes.places, ...courses]);
    this.pointers = new Map();
    this.wanted = null;
    this.listen();
    new ResizeObserver(() => this.scene && this.goTo(this.wanted)).observe(this.canvas);
  }

  // To a centre and a size in steps, as the address has them. Null is the whole network.
  goTo(wanted) {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [x, y, size] = wanted ?? [];
    this.wanted = wanted;
    this.view = { width, height, ...this.fitting(this.whole, width, height) };
    this.leastScale = this.view.scale / 4;
    if (wanted) Object.assign(this.view, { x, y, scale: this.allowed(Math.min(width, height) / size) });
    this.repaint();
  }

  fitting([west, north, east, south], width, height) {
    const scale = Math.min((width - 3 * MARGIN) / (east - west || 1), (height - 2 * MARGIN) / (south - north || 1));
    return { x: (west + east) / 2, y: (north + south) / 2, scale: Math.max(Math.min(scale, 1), 1e-7) };
  }

  allowed(scale) {
    return Math.min(Math.max(scale, this.leastScale), 20);
  }

  // Near enough to tell its links apart, and far enough to see all of the box.
  pointAt(box) {
    const fitted = this.fitting(box, this.view.width, this.view.height);
    Object.assign(this.view, fitted, {
      scale: this.allowed(Math.min(fitted.scale / 1.5, Math.max(roomyScale, this.view.scale))),
    });
    this.rest();
  }

  show(scene) {
    this.scene = scene;
    if (this.view) this.repaint();
  }

  repaint() {
    const [start, ratio, { width, height }] = [performance.now(), Math.max(devicePixelRatio, 1), this.view];
    if (!width || !height) return;
    for (const canvas of [this.canvas, this.picture])
      Object.assign(canvas, { width: width * ratio, height: height * ratio });
    const pen = this.picture.getContext("2d", { willReadFrequently: true });
    pen.scale(ratio, ratio);
    paint(pen, this.view, this.scene);
    this.canvas.getContext("2d").drawImage(this.picture, 0, 0);
    this.painted = { ...this.view, isSlow: performance.now() - start > SLOW_PAINT };
  }

  movePicture() {
    const [pen, was, now] = [this.canvas.getContext("2d"), this.painted, this.view];
    const [ratio, growth] = [this.canvas.width / now.width, now.scale / was.scale];
    const left = (now.width * (1 - growth)) / 2 + (was.x - now.x) * now.scale;
    const top = (now.height * (1 - growth)) / 2 + (was.y - now.y) * now.scale;
    pen.fillStyle = COLOURS.land;
    pen.fillRect(0, 0, this.canvas.width, this.canvas.height);
    pen.drawImage(this.picture, left * ratio, top * ratio, this.canvas.width * growth, this.canvas.height * growth);
  }

  // By so many pixels, and then zoomed about a point on the canvas.
  move(east, south, growth = 1, [x, y] = [this.view.width / 2, this.view.height / 2]) {
    const { view } = this;
    const scale = this.allowed(view.scale * growth);
    view.x += (x - view.width / 2) * (1 / view.scale - 1 / scale) - east / view.scale;
    view.y += (y - view.height / 2) * (1 / view.scale - 1 / scale) - south / view.scale;
    view.scale = scale;
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      if (this.painted.isSlow) this.movePicture();
      else this.repaint();
    });
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rest(), RESTING);
  }

  rest() {
    const { x, y, width, height, scale } = this.view;
    this.wanted = [x, y, Math.min(width, height) / scale];
    this.repaint();
    this.events.rest(this.wanted);
  }

  showAll() {
    clearTimeout(this.timer);
    this.goTo(null);
    this.events.rest(null);
  }

  report(name, event) {
    const { x, y, width, height, scale } = this.view;
    const point = [x + (event.offsetX - width / 2) / scale, y + (event.offsetY - height / 2) / scale];
    this.events[name](point, (REACH[event.pointerType] ?? REACH.mouse) / scale, event);
  }

  drag(event) {
    const [before, now] = [this.pointers.get(event.pointerId), [event.offsetX, event.offsetY]];
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    const apart = (point) => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
    this.pointers.set(event.pointerId, now);
    this.travelled += Math.hypot(now[0] - before[0], now[1] - before[1]);
    if (other) this.move(0, 0, apart(now) / apart(before), other);
    else if (this.travelled > DRAGGED) this.move(now[0] - before[0], now[1] - before[1]);
  }

  press(event) {
    const [east, south] = KEY_MOVES[event.key] ?? [0, 0];
    const growth = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key] ?? 1;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "0") this.showAll();
    else if (east || south || growth !== 1) this.move(80 * east, 80 * south, growth);
    else return;
    event.preventDefault();
  }

  listen() {
    const on = (name, handle) => this.canvas.addEventListener(name, handle, { passive: false });
    on("pointerdown", (event) => {
      this.travelled = this.pointers.size || event.button ? Infinity : 0;
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => (this.pointers.has(event.pointerId) ? this.drag(event) : this.report("hover", event)));
    on("pointerup", (event) => {
      if (this.pointers.delete(event.pointerId) && this.travelled <= DRAGGED) this.report("click", event);
    });
    on("pointercancel", (event) => this.pointers.delete(event.pointerId));
    on("pointerleave", () => this.events.hover(null));
    on("keydown", (event) => this.press(event));
    on("wheel", (event) => {
      event.preventDefault();
      this.move(0, 0, Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), [event.offsetX, event.offsetY]);
    });
    byId("zoom-in").onclick = () => this.move(0, 0, ZOOM_STEP);
    byId("zoom-out").onclick = () => this.move(0, 0, 1 / ZOOM_STEP);
    byId("zoom-all").onclick = () => this.showAll();
  }
}
