// Small charts on canvases, which are redrawn whenever their size changes.

import { h } from "./dom.js";

export const COLOURS = { points: "#0072b2", model: "#111111", old: "#e69f00", rejected: "#d62728" };
export const VERDICT_COLOURS = { good: "#1a7f37", inspect: "#e69f00", rejected: "#c62828" };

export class Chart {
  /** `kind` has the classes that set its size. */
  constructor(kind, label) {
    this.element = h(`canvas${kind}`, { role: "img", "aria-label": label });
    new ResizeObserver(() => this.#draw()).observe(this.element);
  }

  /**
   * `x` and `y` are `{ range, label, isLog }`; one with no label has no ticks. Each layer is `{ dots }`,
   * `{ line }`, `{ bars }` or `{ rule }`, with a colour. Dots and lines are [x, y]; bars are [x0, x1, y0, y1].
   */
  show(x, y, layers) {
    this.content = { x, y, layers };
    this.#draw();
    return this;
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!this.content || !width) return;
    const { x, y, layers } = this.content;
    Object.assign(this.element, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.element.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const box = { left: y.label ? 58 : 1, right: width - (x.label ? 12 : 1), top: y.label ? 6 : 1 };
    box.bottom = height - (x.label ? 36 : 1);
    const across = scale(x, box.left, box.right);
    const up = scale(y, box.bottom, box.top);
    drawAxes(pen, box, x, y, across, up);
    pen.beginPath();
    pen.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
    pen.clip();
    for (const layer of layers) drawLayer(pen, layer, box, across, up);
  }
}

function scale({ range, isLog }, from, to) {
  const [first, last] = isLog ? range.map(Math.log) : range;
  return (value) => from + (((isLog ? Math.log(value) : value) - first) / (last - first)) * (to - from);
}

function drawLayer(pen, { dots = [], line = [], bars = [], rule, colour }, box, across, up) {
  pen.fillStyle = pen.strokeStyle = colour;
  const room = ((box.right - box.left) * (box.bottom - box.top)) / (dots.length + 100);
  const size = Math.min(Math.max(Math.sqrt(room) / 5, 1.4), 3.6);
  pen.globalAlpha = 0.7;
  for (const [x, y] of dots) pen.fillRect(across(x) - size / 2, up(y) - size / 2, size, size);
  pen.globalAlpha = 1;
  for (const [x0, x1, y0, y1] of bars) pen.fillRect(across(x0), up(y1), across(x1) - across(x0) - 1, up(y0) - up(y1));
  pen.beginPath();
  pen.lineWidth = 1.3;
  for (const [x, y] of line) pen.lineTo(across(x), up(y));
  if (rule !== undefined) for (const y of [box.top, box.bottom]) pen.lineTo(across(rule), y);
  pen.stroke();
}

function drawAxes(pen, box, x, y, across, up) {
  Object.assign(pen, { strokeStyle: "#dbe1e8", fillStyle: "#5b6775", font: "11px system-ui, sans-serif" });
  pen.strokeRect(box.left, box.top, box.right - box.left, box.bottom - box.top);
  pen.textAlign = "center";
  if (x.label) {
    for (const tick of ticks(x, (box.right - box.left) / 70)) pen.fillText(tick, across(tick), box.bottom + 14);
    pen.fillText(x.label, (box.left + box.right) / 2, box.bottom + 31);
  }
  if (y.label) {
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(y.label, -(box.top + box.bottom) / 2, 10);
    pen.restore();
    pen.textAlign = "right";
    for (const tick of ticks(y, (box.bottom - box.top) / 40)) pen.fillText(tick, box.left - 5, up(tick) + 4);
  }
}

function ticks({ range, isLog }, most) {
  const [low, high] = [Math.min(...range), Math.max(...range)];
  const isInside = (value) => value >= low && value <= high;
  if (isLog && high / low > 4) {
    const steps = high / low > 300 ? [1] : [1, 2, 5];
    return [-2, -1, 0, 1, 2, 3, 4].flatMap((power) => steps.map((step) => step * 10 ** power)).filter(isInside);
  }
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = decade * ([1, 2, 5].find((each) => (high - low) / (each * decade) <= most) ?? 10);
  const values = Array.from({ length: most + 3 }, (_, n) => (Math.floor(low / step) + n) * step);
  return values.map((value) => Number(value.toPrecision(10))).filter(isInside);
}

/** The least and greatest value, with a margin. */
export function extent(values, margin = 0.06) {
  const low = values.reduce((a, b) => Math.min(a, b), Infinity);
  const high = values.reduce((a, b) => Math.max(a, b), -Infinity);
  const room = margin * (high - low) || 0.01;
  return values.length ? [low - room, high + room] : [0, 1];
}
