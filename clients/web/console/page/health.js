// The daemon's status, in tables.

import { byId, fill, items, table, terms, warning } from "./dom.js";
import { bytes, grouped, lapse, latency } from "./words.js";

/** @param {Catalog} catalog */
function stateOf(catalog) {
  if (catalog.problem) return warning(`disabled: ${catalog.problem}`);
  const doubt = catalog.reload_problem || catalog.check_problem;
  return doubt ? warning(`serving, but ${doubt}`) : "serving";
}

/** @param {{bytes: number}[]} parts */
function sizeOf(parts) {
  return bytes(parts.reduce((sum, part) => sum + part.bytes, 0));
}

/** @param {Catalog[]} catalogs */
function catalogTable(catalogs) {
  return table(catalogs, [
    { heading: "Name", cell: (catalog) => catalog.name },
    { heading: "State", cell: stateOf },
    { heading: "Stars", cell: (catalog) => grouped(catalog.rows), isNumber: true },
    { heading: "Size", cell: (catalog) => sizeOf(catalog.parts), isNumber: true },
    {
      heading: "Rechecked",
      cell: ({ check_age_s: age }) => (age === null ? "not yet" : `${lapse(age)} ago`),
    },
  ]);
}

/**
 * Those that hold a part of some catalogue.
 * @param {Catalog[]} catalogs
 */
function tablespaceTable(catalogs) {
  const parts = catalogs.flatMap((catalog) =>
    catalog.parts.map((part) => ({ ...part, catalog: catalog.name })));
  /** @param {string} name */
  const partsIn = (name) => parts.filter((part) => part.tablespace === name);
  return table([...new Set(parts.map((part) => part.tablespace))], [
    { heading: "Name", cell: (name) => name },
    { heading: "In use", cell: (name) => sizeOf(partsIn(name)), isNumber: true },
    {
      heading: "Catalogues",
      cell: (name) => [...new Set(partsIn(name).map((part) => part.catalog))].join(", "),
    },
    { heading: "Folder", cell: (name) => partsIn(name)[0].path.replace(/\/[^/]*$/, "") },
  ]);
}

/** @param {Status["plugins"]} plugins */
function pluginTable(plugins) {
  return table(plugins, [
    { heading: "Name", cell: (plugin) => plugin.name },
    { heading: "State", cell: (plugin) => plugin.state },
    {
      heading: "Detail",
      cell: ({ state, detail }) => (state === "ok" ? detail || "" : warning(detail || "")),
    },
  ]);
}

/** @param {Status["requests"]} kinds */
function requestTable(kinds) {
  return table(kinds, [
    { heading: "Kind", cell: (kind) => kind.kind },
    { heading: "Count", cell: (kind) => grouped(kind.count), isNumber: true },
    { heading: "Refused", cell: (kind) => grouped(kind.errors), isNumber: true },
    { heading: "Median", cell: (kind) => latency(kind.median_us), isNumber: true },
    { heading: "99%", cell: (kind) => latency(kind.p99_us), isNumber: true },
    { heading: "Longest", cell: (kind) => latency(kind.max_us), isNumber: true },
  ]);
}

/** @param {Status} status */
export function showHealth(status) {
  const { catalogs, plugins, reload_problem: refusal } = status;
  fill(byId("daemon"), terms([
    ["Version", status.version],
    ["Running for", lapse(status.uptime_s)],
    ["Memory", bytes(status.resident_bytes)],
  ]));
  fill(byId("daemon-problems"), items([
    ...(refusal ? [`The last reload was refused: ${refusal}`] : []),
    ...status.endpoint_problems,
  ]));
  fill(byId("catalogs"), [catalogs.length > 0 ? catalogTable(catalogs) : "None is imported."]);
  fill(byId("tablespaces"), [catalogs.length > 0 ? tablespaceTable(catalogs) : "None is in use."]);
  fill(byId("plugins"), [plugins.length > 0 ? pluginTable(plugins) : "None is configured."]);
  fill(byId("requests"), [requestTable(status.requests)]);
}
