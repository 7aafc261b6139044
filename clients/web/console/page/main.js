// The tabs, the light, and the watch that is kept on the daemon.

import { bindControls, currentTab, offer, read, write } from "./address.js";
import { ask, oneAtATime, Refusal } from "./api.js";
import { byId, fill } from "./dom.js";
import { redraw } from "./field.js";
import * as follow from "./follow.js";
import { showHealth } from "./health.js";
import * as plan from "./plan.js";
import { OWN_INSTRUMENT } from "./setup.js";
import * as targets from "./targets.js";
import { moment } from "./words.js";

// Milliseconds.
const TICK = 500;
const HEARTBEAT = 2000;
const SILENCE = 10000;

const idle = () => {};
/** @type {Record<string, {enter(): void, update(): void, tick(): void}>} */
const tabs = {
  plan,
  follow,
  targets,
  setup: plan,
  health: { enter: idle, update: idle, tick: idle }, // the heartbeat fills it
};

/** The Unix time of the daemon's last answer. Until the first, there is nothing to choose from. */
let heardAt = 0;

function showTab() {
  const tab = currentTab();
  for (const element of document.querySelectorAll("[data-tabs]")) {
    const where = (element.getAttribute("data-tabs") || "").split(" ");
    element.toggleAttribute("hidden", !where.includes(tab));
  }
  for (const name of Object.keys(tabs)) {
    byId(`to-${name}`).setAttribute("aria-current", name === tab ? "page" : "false");
  }
  if (heardAt > 0) tabs[tab].enter();
}

/** @param {string} tab */
function goTo(tab) {
  write({ tab: tab === "plan" ? "" : tab });
  showTab();
}

function showLight() {
  const isRed = read("light") === "red";
  document.documentElement.dataset.light = isRed ? "red" : "dark";
  byId("red").setAttribute("aria-pressed", String(isRed));
  redraw();
}

/** They are folded away, and must not change an answer unseen. */
function showConditions() {
  const given = ["time", "duration", "site", "mag", "band"].filter(read).map((name) =>
    `${name}\u00a0${read(name)}`);
  fill(byId("conditions"), [given.join(" · ") || "Time, site and magnitudes"]);
}

/**
 * @param {Status} status
 * @returns {boolean} whether it had to choose for the user
 */
function offerChoices({ catalogs, instruments, plugins }) {
  const [deepest] = catalogs.filter((each) => !each.problem).sort((a, b) => b.rows - a.rows);
  const lacksCatalog = read("catalog") === "" && deepest !== undefined;
  if (lacksCatalog) write({ catalog: deepest.name });
  if (read("instrument") === "") write({ instrument: instruments[0] || OWN_INSTRUMENT });
  offer("catalog", catalogs.map((catalog) => catalog.name));
  offer("instrument", [...instruments, OWN_INSTRUMENT]);
  offer("source", ["", ...plugins.map((plugin) => plugin.name)], "whichever moved last");
  return lacksCatalog;
}

/** @param {string} why */
function markOffline(why) {
  const since = heardAt > 0 ? `Out of date since ${moment(heardAt)}` : "No answer yet";
  document.body.classList.add("offline");
  fill(byId("offline"), [`${since}, and still trying: ${why}`]);
}

const heartbeat = oneAtATime(async () => {
  // A phone has been asleep, and its network may be slow to return.
  const hasSlept = heardAt > 0 && Date.now() - heardAt * 1000 > SILENCE;
  if (hasSlept && !document.body.classList.contains("offline")) markOffline("the page was asleep");
  const status = await ask("status", {}, 5);
  if (status instanceof Refusal) {
    markOffline(status.message);
    return;
  }
  document.body.classList.remove("offline");
  const isFirst = heardAt === 0;
  heardAt = Date.now() / 1000;
  fill(byId("offline"), []);
  showHealth(status);
  if (offerChoices(status) || isFirst) showTab();
});

bindControls((name) => {
  if (name === "target") write({ offset: "" });
  if (name === "instrument") write({ pa: "" }); // its rotator may not reach that angle
  showConditions();
  if (heardAt > 0) tabs[currentTab()].update();
});
for (const name of Object.keys(tabs)) {
  byId(`to-${name}`).addEventListener("click", () => goTo(name));
}
byId("red").addEventListener("click", () => {
  write({ light: read("light") === "red" ? "" : "red" });
  showLight();
});
// Wherever a file is dropped, the browser must not leave the page for it.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (!event.dataTransfer || event.dataTransfer.files.length === 0) return;
  event.preventDefault();
  targets.takeList(event.dataTransfer.files[0]);
  goTo("targets");
});

showLight();
showConditions();
showTab();
heartbeat();
setInterval(heartbeat, HEARTBEAT);
document.addEventListener("visibilitychange", heartbeat);
setInterval(() => {
  if (heardAt > 0 && !document.hidden) tabs[currentTab()].tick();
}, TICK);
