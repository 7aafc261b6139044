// Planning one pointing, with a configured instrument or with the one that is being set up.

import { currentTab, read, readAll, write } from "./address.js";
import { ask, oneAtATime, Refusal } from "./api.js";
import { byId } from "./dom.js";
import * as field from "./field.js";
import { canTurn, nearestWithin } from "./ring.js";
import { commonParameters, showInstrumentFile } from "./setup.js";

// Milliseconds. The sky turns, and catalogues are replaced.
const REFRESH_AFTER = 30000;
const RETRY_AFTER = 1000;
const SLOW_AFTER = 1000;

/** @type {{angle: number, pointing: Point}} */
let wanted = { angle: 0, pointing: [0, 0] };
let detail = "all"; // less, in the midst of a drag
let changes = 0;
let dueAt = Infinity;
let slowAt = Infinity;

const load = oneAtATime(async () => {
  const [tab, asked] = [currentTab(), changes];
  if (tab !== "plan" && tab !== "setup") return;
  dueAt = Infinity;
  if (read("target") === "") {
    field.clear("Type a target: a name, a position, or a star's id.");
    return;
  }
  const own = readAll(["target", "pa", "offset"]);
  // The sky of a stale chart may be another target's, so a drag cannot keep it.
  const howMuch = field.isStale() ? "all" : detail;
  slowAt = Date.now() + SLOW_AFTER;
  const view = await ask("view", { ...commonParameters(), ...own, detail: howMuch });
  slowAt = Infinity;
  if (tab !== currentTab()) return;
  if (view instanceof Refusal) {
    field.markStale(view.isLasting ? "No view for these settings" : "Out of date", view.message);
    dueAt = Date.now() + (view.isLasting ? REFRESH_AFTER : RETRY_AFTER);
    return;
  }
  field.show(view);
  dueAt = Date.now() + REFRESH_AFTER;
  if (asked !== changes) return;
  wanted = { angle: view.guide.pa_deg, pointing: view.drawing.pointing };
  showInstrumentFile(true);
});

/**
 * @param {Record<string, string>} values for the address
 * @param {string} howMuch of the view to ask for
 */
function change(values, howMuch = "all") {
  write(values);
  detail = howMuch;
  changes += 1;
  byId("recentre").hidden = read("offset") === "";
  // After the event, so that a key's move and its rest are one request.
  Promise.resolve().then(load);
}

/** @type {import("./gestures.js").Helm} */
const helm = {
  wanted: () => wanted,
  turn(angle) {
    const picture = field.shownPicture();
    if (!picture || !canTurn(picture.survey)) return;
    wanted.angle = nearestWithin(Math.round(angle * 10) / 10, picture.survey.reachable);
    change({ pa: String(Number(wanted.angle.toFixed(2))) }, "chosen");
  },
  move(pointing) {
    wanted.pointing = pointing;
    change({ offset: pointing.map((arcsec) => `${arcsec.toFixed(1)}arcsec`).join(",") }, "survey");
  },
  rest: () => change({}),
};

export function enter() {
  field.takeOver(helm);
  update();
}

export function update() {
  showInstrumentFile(false);
  change({});
}

export function tick() {
  if (Date.now() > slowAt && !field.isStale()) field.markStale("Waiting for the answer");
  if (Date.now() > dueAt) load();
}

byId("best").addEventListener("click", () => change({ pa: "free" }));
byId("recentre").addEventListener("click", () => change({ offset: "" }));
byId("take-turn").addEventListener("click", () => {
  const picture = field.shownPicture();
  if (picture && picture.view.turn) change({ pa: picture.view.turn.pa_deg.toFixed(4) });
});
