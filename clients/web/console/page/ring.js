// The ring round the chart: a bar for each span of position angle, taller for a brighter star.

/**
 * A canvas, ready to draw on. Lengths are CSS pixels from its middle, with y down.
 * @typedef {object} Sheet
 * @property {CanvasRenderingContext2D} pen
 * @property {(name: string) => string} color from the style sheet
 * @property {number} skyRadius
 * @property {number} ringRadius the outer one
 * @property {number} north degrees by which the pointing's north is turned from straight up
 */

const GAP = 4;
const RADIANS = Math.PI / 180;

/**
 * North is up and east is left, so position angles run anticlockwise.
 * @param {Sheet} sheet
 * @param {number} angle
 * @param {number} radius
 * @returns {[number, number]}
 */
export function towards(sheet, angle, radius) {
  const turn = (angle + sheet.north) * RADIANS;
  return [-radius * Math.sin(turn), -radius * Math.cos(turn)];
}

/**
 * The inverse of `towards`.
 * @param {number} x
 * @param {number} y
 * @param {number} north
 */
export function angleAt(x, y, north) {
  return wrapped(Math.atan2(-x, -y) / RADIANS - north);
}

/** @param {number} angle */
export function wrapped(angle) {
  return ((angle % 360) + 360) % 360;
}

/**
 * The nearest angle that lies in one of the spans. It keeps a little inside, as limits that follow
 * the sky move between one answer and the next.
 * @param {number} angle
 * @param {Span[]} spans
 */
export function nearestWithin(angle, spans) {
  let best = { angle, turn: Infinity };
  for (const span of spans) {
    const width = span.to_deg - span.from_deg;
    if (width >= 360) return wrapped(angle);
    const middle = span.from_deg + width / 2;
    const half = Math.max(0, width / 2 - 0.1);
    const away = wrapped(angle - middle + 180) - 180;
    const held = Math.max(-half, Math.min(half, away));
    const turn = Math.abs(away - held);
    if (turn < best.turn) best = { angle: middle + held, turn };
  }
  return wrapped(best.angle);
}

/** @param {Survey} survey */
export function canTurn(survey) {
  return survey.reachable.some((span) => span.to_deg > span.from_deg);
}

/** @param {Survey} survey */
function magnitudesOf(survey) {
  const all = survey.served.map((span) => span.magnitude);
  return { brightest: Math.min(...all), faintest: Math.max(...all) };
}

/**
 * What the ring shows, in words.
 * @param {Survey} survey
 * @param {number} probes how many the instrument has
 */
export function legendOf(survey, probes) {
  if (!canTurn(survey)) return "This instrument has no rotator.";
  const isLimited = survey.reachable.some((span) => span.to_deg - span.from_deg < 360);
  const limits = isLimited ? " The rotator cannot reach the hatched part." : "";
  const needed = probes > 1 ? "a star for every required probe" : "a guide star";
  if (survey.served.length === 0) return `No angle has ${needed}.${limits}`;
  const [tall, low] = Object.values(magnitudesOf(survey)).map((mag) => mag.toFixed(1));
  const range = tall === low ? `${tall} mag` : `from ${tall} mag (tall) to ${low} (low)`;
  const what = probes > 1 ? "the faintest of the probes' stars" : "the brightest usable star";
  return `The ring shows ${what} at each angle: ${range}.${limits}`;
}

/**
 * @param {Sheet} sheet
 * @param {Span} span
 * @param {number} share of the ring's width
 */
function traceBar(sheet, span, share) {
  const inner = sheet.skyRadius + GAP;
  const [from, to] = [span.from_deg, span.to_deg].map((end) => (-90 - end - sheet.north) * RADIANS);
  sheet.pen.moveTo(...towards(sheet, span.from_deg, inner));
  sheet.pen.arc(0, 0, inner, from, to, true);
  sheet.pen.arc(0, 0, inner + share * (sheet.ringRadius - inner), to, from);
  sheet.pen.closePath();
}

/**
 * @param {Sheet} sheet
 * @param {Survey} survey
 */
function drawTrack(sheet, survey) {
  const { pen } = sheet;
  pen.beginPath();
  for (let angle = 0; angle < 360; angle += 3) {
    pen.moveTo(...towards(sheet, angle, sheet.skyRadius + GAP));
    pen.lineTo(...towards(sheet, angle + 4, sheet.ringRadius));
  }
  pen.strokeStyle = sheet.color("line");
  pen.stroke();
  pen.beginPath();
  for (const span of survey.reachable) traceBar(sheet, span, 1);
  pen.fillStyle = pen.strokeStyle = sheet.color("panel");
  pen.fill();
  pen.stroke();

  pen.beginPath();
  for (const span of survey.reachable.filter((each) => each.to_deg - each.from_deg < 360)) {
    for (const end of [span.from_deg, span.to_deg]) {
      pen.moveTo(...towards(sheet, end, sheet.skyRadius));
      pen.lineTo(...towards(sheet, end, sheet.ringRadius + GAP));
    }
  }
  pen.strokeStyle = sheet.color("bad");
  pen.lineWidth = 3;
  pen.stroke();
}

/**
 * @param {Sheet} sheet
 * @param {Survey} survey
 */
function drawBars(sheet, survey) {
  const { brightest, faintest } = magnitudesOf(survey);
  const range = Math.max(faintest - brightest, 1);
  sheet.pen.beginPath();
  for (const span of survey.served) {
    traceBar(sheet, span, 1 - (0.75 * (span.magnitude - brightest)) / range);
  }
  sheet.pen.fillStyle = sheet.pen.strokeStyle = sheet.color("good");
  sheet.pen.lineWidth = 0.5; // or the narrowest would not be seen
  sheet.pen.fill();
  sheet.pen.stroke();
}

/**
 * @param {Sheet} sheet
 * @param {number} angle
 */
function drawHandle(sheet, angle) {
  const { pen } = sheet;
  const width = sheet.ringRadius - sheet.skyRadius;
  pen.beginPath();
  pen.moveTo(...towards(sheet, angle, sheet.skyRadius - 8));
  pen.lineTo(...towards(sheet, angle, sheet.ringRadius));
  pen.strokeStyle = sheet.color("text");
  pen.lineWidth = 2;
  pen.stroke();
  const [x, y] = towards(sheet, angle, sheet.skyRadius + (width + GAP) / 2);
  pen.beginPath();
  pen.arc(x, y, width * 0.3, 0, 2 * Math.PI);
  pen.fillStyle = sheet.color("ground");
  pen.lineWidth = 3;
  pen.fill();
  pen.stroke();
}

/**
 * @param {Sheet} sheet
 * @param {Survey} survey
 * @param {number} angle the instrument's
 */
export function drawRing(sheet, survey, angle) {
  sheet.pen.lineWidth = 1;
  drawTrack(sheet, survey);
  drawBars(sheet, survey);
  drawHandle(sheet, angle);
  sheet.pen.fillStyle = sheet.color("dim");
  ["N", "E", "S", "W"].forEach((letter, quarter) => {
    sheet.pen.fillText(letter, ...towards(sheet, 90 * quarter, sheet.ringRadius + 10));
  });
}
