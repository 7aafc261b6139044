// Numbers, as people read them.

/**
 * Nothing for a null, and never -0.0.
 * @param {Cell | undefined} value
 * @param {number} decimals
 */
export function fixed(value, decimals) {
  if (typeof value !== "number") return plain(value);
  return (Number(value.toFixed(decimals)) + 0).toFixed(decimals);
}

/** @param {Cell | undefined} value */
export function plain(value) {
  return value === null || value === undefined ? "" : String(value);
}

/** @param {number} value */
export function degrees(value) {
  return `${fixed(value, 1)}°`;
}

/** @param {number} value */
export function grouped(value) {
  return value.toLocaleString("en");
}

/**
 * In the largest of the units that it reaches.
 * @param {number} value
 * @param {[number, string][]} units ascending
 */
function scaled(value, units) {
  const [size, name] = units.filter(([least]) => value >= least).pop() || units[0];
  return `${Number((value / size).toPrecision(3))} ${name}`;
}

/** @param {number} value */
export function bytes(value) {
  return scaled(value, [[1, "B"], [1e3, "kB"], [1e6, "MB"], [1e9, "GB"], [1e12, "TB"]]);
}

/** @param {number} microseconds */
export function latency(microseconds) {
  return scaled(microseconds, [[1, "µs"], [1e3, "ms"], [1e6, "s"]]);
}

/** @param {number} seconds */
export function lapse(seconds) {
  if (seconds < 100) return `${Math.max(0, Math.round(seconds))} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  return scaled(seconds, [[3600, "h"], [86400, "days"]]);
}

/** @param {number} unixTime in seconds */
export function moment(unixTime) {
  return `${new Date(unixTime * 1000).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}
