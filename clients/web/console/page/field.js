// The chart and the answer beside it, which planning, following and setting up all show.

import { draw, layoutOf } from "./chart.js";
import { byId, byIdAs, fill, items, make, table, terms } from "./dom.js";
import { watchGestures } from "./gestures.js";
import { legendOf } from "./ring.js";
import { closeCard, openCard, showCard } from "./star.js";
import { degrees, fixed, moment, plain } from "./words.js";

const TOUCH_RADIUS = 24; // pixels

const canvas = byIdAs("chart", HTMLCanvasElement);
/** @type {import("./chart.js").Picture | null} */
let picture = null;
/** @type {import("./gestures.js").Helm | null} */
let helm = null;
/** @type {Star | null} */
let picked = null;

export function redraw() {
  draw(canvas, picture, picked);
  showCard(picture && picture.view);
}

export function shownPicture() {
  return picture;
}

/**
 * Empties it for another tab, which may steer.
 * @param {import("./gestures.js").Helm | null} newHelm
 */
export function takeOver(newHelm) {
  helm = newHelm;
  canvas.classList.toggle("steerable", helm !== null);
  clear("");
}

/** @param {string} why */
export function clear(why) {
  picture = picked = null;
  closeCard();
  markStale(why);
  byId("answer").hidden = true;
  byId("caption").hidden = true;
  redraw();
}

/**
 * Over the middle of the chart.
 * @param {string} words
 * @param {string} refusal
 */
function showSign(words, refusal = "") {
  byId("sign").hidden = words === "";
  fill(byId("badge"), [words]);
  fill(byId("refusal"), [refusal.replace(/^--[a-z-]+: /, "")]); // the page has no command line
}

export function isStale() {
  return document.body.classList.contains("stale");
}

/**
 * Dims what is shown, which no longer answers the question.
 * @param {string} why a few words, for the chart
 * @param {string} refusal the daemon's own
 */
export function markStale(why, refusal = "") {
  document.body.classList.add("stale");
  showSign(why, refusal);
}

/**
 * @param {View} view
 * @param {string} caution a few words, for the chart
 */
export function show(view, caution = "") {
  const survey = view.guide.survey || (picture && picture.survey);
  const sky = view.sky || (picture && picture.sky);
  if (!survey || !sky) return; // the rest of a drag, after the chart was emptied
  picture = { view, sky, survey };
  keepPick();
  document.body.classList.remove("stale");
  showSign(caution);
  byId("caption").hidden = false;
  fill(byId("legend"), [legendOf(survey, view.guide.probes.length)]);
  showAnswer(view);
  redraw();
}

/**
 * That by which its probe ranked it.
 * @param {Row} star
 * @param {Guide} guide
 */
function magnitudeOf(star, guide) {
  const probe = guide.probes.find((each) => each.name === star.probe);
  const column = ["guide_mag", probe ? probe.band : "mag"].find((name) => name in star);
  return fixed(star[column || "mag"], 2);
}

/** @param {Guide} guide */
function firstStarsOf(guide) {
  return guide.stars
    .filter((star) => star.rank === 1)
    .map((star) => `${star.id} (${magnitudeOf(star, guide)} mag)`)
    .join(", ");
}

/** @param {Guide} guide */
function chosenTable(guide) {
  /** @param {Row} star */
  const probe = (star) => (star.rank === 1 ? plain(star.probe) : "");
  /** @type {{heading: string, cell: (star: Row) => Node | string, isNumber?: boolean}[]} */
  const columns = [
    ...(guide.probes.length > 1 ? [{ heading: "Probe", cell: probe }] : []),
    { heading: "#", cell: (star) => plain(star.rank) },
    { heading: "Star", cell: (star) => make("button", [plain(star.id)], { type: "button" }) },
    { heading: "Mag", cell: (star) => magnitudeOf(star, guide), isNumber: true },
  ];
  /** @param {Row} star */
  const place = (star) => (typeof star.x_pixel === "number"
    ? `${fixed(star.x_pixel, 0)}, ${fixed(star.y_pixel, 0)} px`
    : `${fixed(star.x_arcsec, 0)}″, ${fixed(star.y_arcsec, 0)}″`);
  return table(guide.stars, [...columns, { heading: "x, y", cell: place, isNumber: true }]);
}

/** @param {Guide} guide */
function readingOf({ rotator }) {
  if (!rotator) return "";
  const [start, end] = [rotator.start_deg, rotator.end_deg].map(degrees);
  return start === end ? start : `${start} to ${end}`;
}

/** @param {Guide} guide */
function factsOf(guide) {
  const { aspect, moon } = guide;
  return [
    ["Pointing", guide.position],
    ["Position angle", degrees(guide.pa_deg)],
    ["Rotator", readingOf(guide)],
    ["Elevation", aspect ? degrees(aspect.elevation_deg) : ""],
    ["Azimuth", aspect ? degrees(aspect.azimuth_deg) : ""],
    ["Moon", moon ? `${degrees(moon.separation_deg)} away` : ""],
    ["At", guide.unix_time_s === null ? "" : moment(guide.unix_time_s)],
  ];
}

/** @param {View} view */
function turnInWords({ guide, turn }) {
  if (!turn) return "";
  const reading = turn.rotator ? `, where the rotator reads ${readingOf(turn)}` : "";
  return `Smallest turn: from ${degrees(guide.pa_deg)} to ${fixed(turn.pa_deg, 2)}°${reading}, ` +
    `for ${firstStarsOf(turn)}.`;
}

/** @param {View} view */
function showAnswer(view) {
  const { guide } = view;
  const optional = guide.probes.flatMap(({ required, problem }) =>
    (!required && problem && !guide.problem ? [problem] : []));
  byId("answer").hidden = false;
  byId("verdict").classList.toggle("trouble", guide.problem !== null);
  fill(byId("verdict"), [guide.problem || `Guide on ${firstStarsOf(guide)}`]);
  fill(byId("turn"), [turnInWords(view)]);
  byId("take-turn").hidden = !view.turn || !helm;
  fill(byId("chosen"), guide.stars.length > 0 ? [chosenTable(guide)] : []);
  fill(byId("facts"), terms(factsOf(guide)));
  fill(byId("notes"), items([...optional, ...guide.notes]));
}

/**
 * The chosen stars, then those in a probe's field, then the rest; each once.
 * @returns {Star[]}
 */
function starsInOrder() {
  if (!picture) return [];
  const { guide, drawing } = picture.view;
  const chosen = guide.stars.map((star, row) =>
    ({ id: plain(star.id), at: drawing.chosen[row], mag: null }));
  const ids = new Set(chosen.map((star) => star.id));
  const others = picture.sky.filter((star) => !ids.has(star.id));
  const inField = others.filter((star) => star.rejections);
  return [...chosen, ...inField, ...others.filter((star) => !star.rejections)];
}

/** Another target has another plane, and perhaps not this star. */
function keepPick() {
  if (!picked) return;
  const { id } = picked;
  picked = starsInOrder().find((star) => star.id === id) || null;
  if (!picked) closeCard();
}

/** @param {Star | undefined} star */
async function pick(star) {
  picked = star || null;
  const opening = star && picture ? openCard(star.id, picture.view) : closeCard();
  redraw();
  await opening;
  redraw();
}

/**
 * On a phone, its card may open out of sight.
 * @param {Star | undefined} star
 */
async function pickAndReveal(star) {
  await pick(star);
  if (star && picked === star) byId("star").scrollIntoView({ block: "nearest" });
}

/**
 * @param {number} x
 * @param {number} y
 */
function pickNearest(x, y) {
  if (!picture) return;
  const { place } = layoutOf(canvas, picture.view.drawing);
  let nearest;
  let least = TOUCH_RADIUS;
  for (const star of starsInOrder()) {
    const [across, down] = place(star.at);
    const distance = Math.hypot(across - x, down - y);
    if (distance >= least) continue;
    nearest = star;
    least = distance;
  }
  pickAndReveal(nearest);
}

/** @param {number} step */
function pickNext(step) {
  const stars = starsInOrder();
  const id = picked && picked.id;
  pick(stars[stars.findIndex((star) => star.id === id) + step]);
}

watchGestures(canvas, {
  drawing: () => picture && picture.view.drawing,
  helm: () => helm,
  touch: pickNearest,
  step: pickNext,
});
byId("chosen").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement)) return;
  pickAndReveal(starsInOrder().find((star) => star.id === target.textContent));
});
new ResizeObserver(redraw).observe(canvas);
