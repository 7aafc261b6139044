// An instrument's file, from the figures on a data sheet. It is the daemon that finds its faults.

import { currentTab, read, readAll } from "./address.js";
import { byId, byIdAs, download, fill } from "./dom.js";

/** In the menu of instruments. */
export const OWN_INSTRUMENT = "(from Set up)";

/**
 * Anything but a number is quoted, so that it stays one value, and is refused by its key.
 * @param {string} name of a control
 * @param {number} factor
 */
function number(name, factor = 1) {
  const text = read(name);
  if (!/^[-+]?(\d+\.?\d*|\.\d+)$/.test(text)) return JSON.stringify(text);
  return String(Number((Number(text) * factor).toPrecision(12)));
}

function instrumentFile() {
  const [width, height] = [read("across") ? "across" : "tall", read("tall") ? "tall" : "across"];
  const science = `science: [{box: {width: ${number(width, 60)}, height: ${number(height, 60)}}}]`;
  return [
    `name: ${JSON.stringify(read("name"))}`,
    `optics: {focal_length_mm: ${number("focal")}, reducer: ${number("reducer")}}`,
    ...(read(width) ? [science] : []),
    "probes:",
    "  - name: guider",
    "    camera:",
    `      pixels: [${number("width")}, ${number("height")}]`,
    `      pixel_um: ${number("pixel")}`,
    `      center_mm: [${number("left")}, ${number("up")}]`,
    `      angle: ${number("chip")}`,
    `    margin: ${number("margin")}`,
    `    magnitude: {bright: ${number("bright")}, faint: ${number("faint")}}`,
    "    isolation: {radius: 10}",
    "",
  ].join("\n");
}

/**
 * The parameters that one target and a list of them share.
 * @returns {Record<string, string>}
 */
export function commonParameters() {
  const isOwn = currentTab() === "setup" || read("instrument") === OWN_INSTRUMENT;
  return {
    ...readAll(["catalog", "time", "duration", "site", "mag", "band"]),
    "instrument": isOwn ? "" : read("instrument"),
    "instrument-text": isOwn ? instrumentFile() : "",
  };
}

/** @param {boolean} isAccepted by the daemon; only then can it be downloaded */
export function showInstrumentFile(isAccepted) {
  fill(byId("instrument-file"), [instrumentFile()]);
  byIdAs("save-instrument", HTMLButtonElement).disabled = !isAccepted;
}

byId("save-instrument").addEventListener("click", () => {
  download(`${read("name").replace(/[^\w.-]+/g, "-")}.yaml`, instrumentFile());
});
