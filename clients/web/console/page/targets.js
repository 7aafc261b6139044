// The night's plan, for a list of targets. The list stays in the browser, and not in the address.

import { currentTab, read } from "./address.js";
import { ask, oneAtATime, Refusal } from "./api.js";
import { byId, byIdAs, download, fill, items, table, warning } from "./dom.js";
import { commonParameters } from "./setup.js";
import { fixed, plain } from "./words.js";

/**
 * Name, heading and decimals, of those that the plan has. Its file has them all.
 * @type {[string, string, number?][]}
 */
const COLUMNS = [
  ["target", "Target"],
  ["probe", "Probe"],
  ["id", "Star"],
  ["mag", "Mag", 2],
  ["guide_mag", "In its band", 2],
  ["pa_deg", "PA, °", 2],
  ["pa_from_deg", "From", 1],
  ["pa_to_deg", "To", 1],
  ["rotator_deg", "Rotator, °", 2],
  ["elevation_deg", "Elevation, °", 1],
  ["x_pixel", "x, px", 0],
  ["y_pixel", "y, px", 0],
];

const chooser = byIdAs("list-file", HTMLInputElement);
/** @type {{name: string, bytes: Blob} | null} */
let list = null;
let planFile = "";
let retryAt = Infinity;

/** @param {Row[]} rows */
function planTable(rows) {
  const hasOneProbe = rows.every((row) => row.probe === rows[0].probe);
  const shown = COLUMNS.filter(([name]) => name in rows[0] && !(name === "probe" && hasOneProbe));
  const columns = shown.map(([name, heading, decimals]) => ({
    heading,
    cell: (/** @type {Row} */ row) =>
      (decimals === undefined ? plain(row[name]) : fixed(row[name], decimals)),
    isNumber: decimals !== undefined,
  }));
  /** @param {Row} row */
  const problem = (row) => (row.problem ? warning(plain(row.problem)) : "");
  const hasProblems = rows.some((row) => row.problem);
  return table(rows, hasProblems ? [...columns, { heading: "Problem", cell: problem }] : columns);
}

/**
 * @param {string} summary
 * @param {string} refusal
 * @param {Answers["night"] | null} plan
 */
function show(summary, refusal, plan) {
  planFile = plan ? plan.file : "";
  fill(byId("night-summary"), [summary]);
  fill(byId("night-refusal"), [refusal]);
  fill(byId("night-rows"), plan ? [planTable(plan.rows)] : []);
  fill(byId("night-notes"), items(plan ? plan.notes : []));
  byId("save-night").hidden = !plan;
}

export const update = oneAtATime(async () => {
  if (!list || currentTab() !== "targets") return;
  const { name, bytes } = list;
  retryAt = Infinity;
  show(`Planning ${name}…`, "", null);
  const parameters = { ...commonParameters(), pa: read("angles"), targets: bytes };
  const plan = await ask("night", parameters, 120);
  if (plan instanceof Refusal) {
    show(name, plan.message, null);
    if (!plan.isLasting) retryAt = Date.now() + 5000;
  } else {
    show(`${name}: guide stars for ${plan.targets - plan.unguided} of ${plan.targets}`, "", plan);
  }
});

export const enter = update;

export function tick() {
  if (Date.now() > retryAt) update();
}

/**
 * It is read at once, since the file may change while the page is open.
 * @param {File} file
 */
export async function takeList(file) {
  try {
    list = { name: file.name, bytes: new Blob([await file.arrayBuffer()]) };
  } catch {
    list = null;
    show("", `${file.name} cannot be read; is it a folder?`, null);
  }
  update();
}

byId("choose-list").addEventListener("click", () => chooser.click());
chooser.addEventListener("change", async () => {
  if (chooser.files && chooser.files.length > 0) await takeList(chooser.files[0]);
  chooser.value = ""; // so that the same file can be chosen again
});
byId("save-night").addEventListener("click", () => download("plan.csv", planFile));
