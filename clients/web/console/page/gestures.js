// What a finger, a mouse or a key on the chart means.

import { layoutOf } from "./chart.js";
import { angleAt } from "./ring.js";

/**
 * Whoever may change the view. Angles are degrees, and points are on the sky.
 * @typedef {object} Helm
 * @property {() => {angle: number, pointing: Point}} wanted what was last asked for
 * @property {(angle: number) => void} turn
 * @property {(pointing: Point) => void} move
 * @property {() => void} rest the gesture is over
 */
/**
 * @typedef {object} Subject
 * @property {() => Drawing | null} drawing
 * @property {() => Helm | null} helm
 * @property {(x: number, y: number) => void} touch in pixels from the middle
 * @property {(step: number) => void} step through the stars
 */

const SLACK = 5; // pixels that a touch may slip, and still be no drag

/** @type {Record<string, Point | undefined>} */
const MOVES = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const TURNS = { PageUp: 1, PageDown: -1 };
/** @type {Record<string, number | undefined>} */
const STEPS = { n: 1, p: -1 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {PointerEvent} event
 * @returns {[number, number]}
 */
function fromMiddle(canvas, event) {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Subject} subject
 */
function watchPointer(canvas, subject) {
  /** @type {{x: number, y: number, drawing: Drawing, isTurn: boolean, isDrag: boolean} | null} */
  let grip = null;

  /** @param {PointerEvent} event */
  const follow = (event) => {
    if (!grip || !event.isPrimary) return;
    const [x, y] = fromMiddle(canvas, event);
    const { drawing } = grip;
    if (grip.isTurn || Math.hypot(x - grip.x, y - grip.y) > SLACK) grip.isDrag = true;
    const helm = subject.helm();
    if (!helm || !grip.isDrag) return;
    if (grip.isTurn) {
      helm.turn(angleAt(x, y, drawing.north_deg));
    } else {
      const { scale } = layoutOf(canvas, drawing);
      const [east, north] = drawing.pointing;
      helm.move([east + (x - grip.x) / scale, north + (y - grip.y) / scale]);
    }
  };

  /** @param {PointerEvent} event */
  const release = (event) => {
    if (!grip || !event.isPrimary) return;
    const helm = subject.helm();
    if (grip.isDrag && helm) helm.rest();
    if (!grip.isDrag && event.type === "pointerup") subject.touch(grip.x, grip.y);
    grip = null;
  };

  canvas.addEventListener("pointerdown", (event) => {
    const drawing = subject.drawing();
    if (!drawing || !event.isPrimary || event.button !== 0) return;
    const [x, y] = fromMiddle(canvas, event);
    const { skyRadius, ringRadius } = layoutOf(canvas, drawing);
    if (Math.hypot(x, y) > ringRadius + 18) return;
    grip = { x, y, drawing, isTurn: Math.hypot(x, y) > skyRadius, isDrag: false };
    canvas.setPointerCapture(event.pointerId);
    follow(event);
  });
  canvas.addEventListener("pointermove", follow);
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
}

/**
 * @param {KeyboardEvent} event
 * @param {Subject} subject
 * @returns {boolean} whether the key meant anything
 */
function obey(event, subject) {
  const drawing = subject.drawing();
  if (!drawing || event.ctrlKey || event.altKey || event.metaKey) return false;
  const step = STEPS[event.key.toLowerCase()];
  if (step) {
    subject.step(step);
    return true;
  }
  const helm = subject.helm();
  const move = MOVES[event.key];
  const turn = TURNS[event.key];
  if (!helm || !(move || turn)) return false;
  const pace = event.shiftKey ? 10 : 1;
  const { angle, pointing } = helm.wanted();
  const stride = (pace * drawing.radius_arcsec) / 100;
  if (move) helm.move([pointing[0] + move[0] * stride, pointing[1] + move[1] * stride]);
  if (turn) helm.turn(angle + turn * pace);
  helm.rest();
  return true;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Subject} subject
 */
export function watchGestures(canvas, subject) {
  watchPointer(canvas, subject);
  canvas.addEventListener("keydown", (event) => {
    if (obey(event, subject)) event.preventDefault();
  });
}
