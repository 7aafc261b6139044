// Following a mount.

import { currentTab, read } from "./address.js";
import { ask, oneAtATime, Refusal } from "./api.js";
import { byId, fill, terms } from "./dom.js";
import * as field from "./field.js";
import { lapse } from "./words.js";

const REFRESH_AFTER = 30000; // milliseconds; a mount that tracks has no news, but the sky turns

/** @type {Record<string, string | undefined>} */
const WHY_NO_STARS = {
  slewing: "Slewing",
  disconnected: "The mount is lost",
  unknown: "The mount's state is unknown",
};

/** The time of the event that is drawn, as long as it is the latest. */
let drawn = "";
let dueAt = 0;

/** @param {Following} answer */
function showMount({ event, age_s: age }) {
  if (!event) {
    fill(byId("mount"), []);
    return;
  }
  const { pointing } = event;
  const isLost = pointing.state === "disconnected" || pointing.state === "unknown";
  const place = isLost ? "Last seen at" : pointing.is_target ? "Going to" : "Position";
  const isOnItsWay = pointing.state === "slewing" && !pointing.is_target;
  fill(byId("mount"), terms([
    ["Plugin", pointing.source],
    ["State", pointing.state],
    [place, isOnItsWay ? "" : pointing.position],
    ["Pier side", pointing.pier_side === "unknown" ? "" : pointing.pier_side],
    ["Guiding with", [event.instrument, event.catalog].filter(Boolean).join(" on ")],
    ["Last change", age === null ? "" : `${lapse(age)} ago`],
  ]));
}

/** @param {Following} answer */
function whyNoView({ event }) {
  if (!event) return "No mount has reported. Health shows the plugins.";
  return WHY_NO_STARS[event.pointing.state] ||
    (event.catalog ? "No guide stars" : "The plugin has no catalogue to choose stars from");
}

export const tick = oneAtATime(async () => {
  if (currentTab() !== "follow") return;
  const source = read("source");
  const answer = await ask("follow", { source, seen: Date.now() > dueAt ? "" : drawn });
  if (currentTab() !== "follow" || source !== read("source")) return;
  byId("mount").classList.toggle("old", answer instanceof Refusal);
  if (answer instanceof Refusal) {
    drawn = "";
    field.markStale("Out of date", answer.message);
    return;
  }
  showMount(answer);
  const latest = answer.event ? String(answer.event.unix_time_s) : "none";
  if (answer.view) {
    const isOnItsWay = answer.event !== null && answer.event.pointing.state === "slewing";
    field.show(answer.view, isOnItsWay ? "Slewing to this field" : "");
    drawn = latest;
    dueAt = Date.now() + REFRESH_AFTER;
  } else if (latest !== drawn || answer.problem) {
    drawn = "";
    field.markStale(whyNoView(answer), answer.problem || "");
  }
});

export function enter() {
  field.takeOver(null);
  fill(byId("mount"), []);
  drawn = "";
  tick();
}

export const update = enter;
