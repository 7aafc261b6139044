// Draws a view: the sky about the pointing, north up and east left, inside the ring.

import { drawRing, towards } from "./ring.js";

/** @typedef {import("./ring.js").Sheet} Sheet */
/** @typedef {(point: Point) => [number, number]} Placer from the sky to the sheet */
/**
 * A view, with what an earlier one gave that it lacks.
 * @typedef {object} Picture
 * @property {View} view
 * @property {Star[]} sky
 * @property {Survey} survey
 */

const DENSE = 1000; // stars
const MARKED_REJECTIONS = 60; // more would hide the field
const OUT_OF_RANGE = ["too_faint", "too_bright", "no_magnitude", "outranked"];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Drawing} drawing
 */
export function layoutOf(canvas, drawing) {
  const ringRadius = canvas.clientWidth / 2 - 18;
  const skyRadius = ringRadius - Math.max(28, ringRadius * 0.11);
  const scale = skyRadius / drawing.radius_arcsec;
  const [east, north] = drawing.pointing;
  /** @type {Placer} */
  const place = (point) => [(east - point[0]) * scale, (north - point[1]) * scale];
  return { ringRadius, skyRadius, scale, place };
}

/**
 * @param {Loop[]} loops
 * @param {Placer} place
 */
function pathOf(loops, place) {
  const path = new Path2D();
  for (const loop of loops.filter((each) => each.length > 0)) {
    path.moveTo(...place(loop[0]));
    for (const point of loop) path.lineTo(...place(point));
    path.closePath();
  }
  return path;
}

/**
 * @param {Sheet} sheet
 * @param {Path2D} path
 * @param {string} color
 * @param {{shade?: number, dashes?: number[], width?: number}} style
 */
function outline(sheet, path, color, { shade = 0, dashes = [], width = 1.3 } = {}) {
  const { pen } = sheet;
  pen.save();
  pen.fillStyle = pen.strokeStyle = sheet.color(color);
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke(path);
  pen.globalAlpha = shade;
  if (shade > 0) pen.fill(path, "evenodd");
  pen.restore();
}

/**
 * @param {[number, number]} at
 * @param {number} radius
 */
function circle([x, y], radius) {
  const path = new Path2D();
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

/**
 * @param {Sheet} sheet
 * @param {string} text
 * @param {[number, number]} at
 * @param {string} color
 */
function label(sheet, text, [x, y], color) {
  const { pen } = sheet;
  pen.strokeStyle = sheet.color("sky");
  pen.lineWidth = 3;
  pen.strokeText(text, x, y);
  pen.fillStyle = sheet.color(color);
  pen.fillText(text, x, y);
}

/** @param {number} probe */
function colorOf(probe) {
  return `probe-${probe % 4}`;
}

/**
 * @param {Sheet} sheet
 * @param {Drawing} drawing
 * @param {Placer} place
 */
function drawInstrument(sheet, drawing, place) {
  const { pen } = sheet;
  if (drawing.moon) outline(sheet, pathOf([drawing.moon], place), "moon", { shade: 0.3 });
  for (const area of drawing.science) outline(sheet, pathOf(area, place), "dim");
  drawing.probes.forEach((probe, number) => {
    const color = colorOf(number);
    pen.save();
    for (const hole of probe.holes) {
      const allElse = pathOf(hole, place);
      allElse.addPath(circle([0, 0], sheet.ringRadius));
      pen.clip(allElse, "evenodd");
    }
    if (probe.chip.length > 0) pen.clip(pathOf(probe.chip, place));
    for (const area of probe.field) outline(sheet, pathOf(area, place), color, { shade: 0.16 });
    pen.restore();
    for (const hole of [...probe.holes, probe.chip]) {
      outline(sheet, pathOf(hole, place), color, { dashes: [5, 4] });
    }
    outline(sheet, pathOf(probe.arm, place), color, { shade: 0.35 });
    for (const zone of probe.keep_out) {
      outline(sheet, pathOf(zone, place), "bad", { dashes: [2, 3] });
    }
  });
}

/**
 * @param {Sheet} sheet
 * @param {Star[]} stars brightest first
 * @param {Placer} place
 */
function drawStars(sheet, stars, place) {
  const magnitudes = stars.flatMap(({ mag }) => (mag !== null && Math.abs(mag) < 50 ? [mag] : []));
  const faintest = Math.max(...magnitudes);
  const range = Math.max(faintest - Math.min(...magnitudes), 4);
  const isDense = stars.length > DENSE; // then the instrument must still stand out
  const largest = (2 + sheet.skyRadius / 70) * (isDense ? 0.7 : 1);
  const { pen } = sheet;
  pen.fillStyle = sheet.color("star");
  for (const star of stars) {
    const [x, y] = place(star.at);
    if (Math.hypot(x, y) > sheet.skyRadius + largest) continue;
    const rise = Math.max(0, Math.min(1, star.mag === null ? 0 : (faintest - star.mag) / range));
    pen.globalAlpha = Math.min(1, (isDense ? 0.35 : 0.6) + 1.3 * rise);
    pen.beginPath();
    pen.arc(x, y, 0.9 + largest * rise ** 1.3, 0, 2 * Math.PI);
    pen.fill();
  }
  pen.globalAlpha = 1;
}

/**
 * A cross on each star that would be bright enough, but has something else against it.
 * @param {Sheet} sheet
 * @param {View} view
 * @param {Placer} place
 */
function markRejected(sheet, view, place) {
  const chosen = new Set(view.guide.stars.map((star) => String(star.id)));
  const spoiled = (view.sky || []).filter((star) => !chosen.has(star.id) &&
    (star.rejections || []).some(({ reason }) => !OUT_OF_RANGE.includes(reason)));
  const crosses = new Path2D();
  for (const star of spoiled.slice(0, MARKED_REJECTIONS)) {
    const [x, y] = place(star.at);
    for (const side of [-6, 6]) {
      crosses.moveTo(x - 6, y - side);
      crosses.lineTo(x + 6, y + side);
    }
  }
  outline(sheet, crosses, "bad");
}

/**
 * Where to label a circle: on whichever side is clearest of other marks, and of the rim.
 * @param {Sheet} sheet
 * @param {[number, number]} spot
 * @param {number} radius
 * @param {string} text
 * @param {[number, number][]} marks
 */
function roomBeside(sheet, spot, radius, text, marks) {
  const [x, y] = spot;
  const half = sheet.pen.measureText(text).width / 2;
  const [across, down] = [radius + 5 + half, (y > 0 ? -1 : 1) * (radius + 9)];
  /** @type {[number, number][]} */
  const sides = [[x, y + down], [x + across, y], [x - across, y], [x, y - down]];
  const others = marks.filter((mark) => mark !== spot);
  const room = sides.map((side) => Math.min(
    2 * radius + half,
    3 * (sheet.skyRadius - Math.hypot(Math.abs(side[0]) + half, side[1])),
    ...others.map((mark) => Math.hypot(mark[0] - side[0], mark[1] - side[1]))));
  return sides[room.indexOf(Math.max(...room))];
}

/**
 * @param {Sheet} sheet
 * @param {View} view
 * @param {Placer} place
 */
function markChosen(sheet, { guide, drawing }, place) {
  const radius = sheet.skyRadius < 200 ? 7 : 11;
  const spots = drawing.chosen.map(place);
  const taken = [...spots];
  guide.stars.forEach((star, row) => {
    const color = colorOf(guide.probes.findIndex((probe) => probe.name === star.probe));
    outline(sheet, circle(spots[row], 1), "star"); // it may be fainter than all the sky's
    outline(sheet, circle(spots[row], radius), color, { width: star.rank === 1 ? 3 : 1.3 });
    const text = String(star.rank === 1 && guide.probes.length > 1 ? star.probe : star.rank);
    const at = roomBeside(sheet, spots[row], radius, text, taken);
    taken.push(at);
    label(sheet, text, at, color);
  });
}

/**
 * A cross-hair on the target, and the way to the zenith and to the Moon.
 * @param {Sheet} sheet
 * @param {Guide} guide
 * @param {Placer} place
 */
function markBearings(sheet, guide, place) {
  const [x, y] = place([0, 0]);
  const hairs = new Path2D();
  for (const [across, down] of [[1, 0], [-1, 0], [0, 1], [0, -1]]) {
    hairs.moveTo(x + 5 * across, y + 5 * down);
    hairs.lineTo(x + 13 * across, y + 13 * down);
  }
  outline(sheet, hairs, "text");

  /** @type {(angle: number, text: string, color: string) => void} */
  const point = (angle, text, color) => {
    const arrow = new Path2D();
    arrow.moveTo(...towards(sheet, angle - 1.5, sheet.skyRadius - 10));
    arrow.lineTo(...towards(sheet, angle, sheet.skyRadius - 1));
    arrow.lineTo(...towards(sheet, angle + 1.5, sheet.skyRadius - 10));
    outline(sheet, arrow, color, { shade: 1 });
    label(sheet, text, towards(sheet, angle, sheet.skyRadius - 32), color);
  };
  if (guide.aspect) point(guide.aspect.zenith_pa_deg, "zenith", "dim");
  if (guide.moon) point(guide.moon.pa_deg, "Moon", "moon");
}

/**
 * @param {Sheet} sheet
 * @param {number} scale pixels to an arcsecond
 */
function drawScaleBar(sheet, scale) {
  const sizes = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 18000];
  const size = sizes.filter((each) => each * scale < sheet.ringRadius * 0.4).pop() || 1;
  const [left, y] = [-sheet.ringRadius - 10, sheet.ringRadius + 12];
  const bar = new Path2D();
  bar.moveTo(left, y);
  bar.lineTo(left + size * scale, y);
  outline(sheet, bar, "dim", { width: 2 });
  const text = size < 60 ? `${size}″` : size < 3600 ? `${size / 60}′` : `${size / 3600}°`;
  sheet.pen.fillStyle = sheet.color("dim");
  sheet.pen.fillText(text, left + (size * scale) / 2, y - 10);
}

/**
 * Wipes the canvas, and gives it a pixel for each of the screen's.
 * @param {HTMLCanvasElement} canvas
 */
function freshPen(canvas) {
  const pixels = Math.round(canvas.clientWidth * devicePixelRatio);
  if (canvas.width !== pixels || canvas.height !== pixels) canvas.width = canvas.height = pixels;
  const pen = canvas.getContext("2d");
  if (!pen) throw new Error("this browser cannot draw on a canvas");
  pen.resetTransform();
  pen.clearRect(0, 0, pixels, pixels);
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, pixels / 2, pixels / 2);
  pen.font = "12px system-ui, sans-serif";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return pen;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Picture | null} picture
 * @param {Star | null} picked
 */
export function draw(canvas, picture, picked) {
  if (canvas.clientWidth < 120) return; // it is on another tab
  const pen = freshPen(canvas);
  if (!picture) return;
  const { view } = picture;
  const { ringRadius, skyRadius, scale, place } = layoutOf(canvas, view.drawing);
  const style = getComputedStyle(canvas);
  /** @param {string} name */
  const color = (name) => style.getPropertyValue(`--${name}`).trim();
  const sheet = { pen, color, ringRadius, skyRadius, north: view.drawing.north_deg };

  const disc = circle([0, 0], skyRadius);
  outline(sheet, disc, "sky", { shade: 1 });
  pen.save();
  pen.clip(disc);
  const axis = new Path2D();
  axis.moveTo(0, 0);
  axis.lineTo(...towards(sheet, view.guide.pa_deg, skyRadius));
  outline(sheet, axis, "line", { dashes: [3, 5] });
  drawInstrument(sheet, view.drawing, place);
  drawStars(sheet, picture.sky, place);
  markBearings(sheet, view.guide, place);
  markRejected(sheet, view, place);
  markChosen(sheet, view, place);
  if (picked) outline(sheet, circle(place(picked.at), 15), "text", { dashes: [3, 3] });
  pen.restore();
  outline(sheet, disc, "line");
  drawRing(sheet, picture.survey, view.guide.pa_deg);
  drawScaleBar(sheet, scale);
}
