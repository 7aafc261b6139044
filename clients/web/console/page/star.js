// The card of the star that was touched: what became of it, and all that its catalogue has.

import { ask, Refusal } from "./api.js";
import { byId, fill, make, terms } from "./dom.js";
import { plain } from "./words.js";

/** @type {{id: string, pairs: string[][]} | null} */
let card = null;

/**
 * @param {string} id
 * @param {View} view
 */
function verdictsOn(id, view) {
  const uses = view.guide.stars
    .filter((star) => String(star.id) === id)
    .map(({ probe, rank }) =>
      (rank === 1 ? `The guide star of ${probe}.` : `Choice ${rank} of ${probe}.`));
  if (!view.sky) return uses; // the reasons come when the drag is over
  const star = view.sky.find((each) => each.id === id);
  const faults = ((star && star.rejections) || []).map(({ probe, reason, detail }) =>
    `Not for ${probe} (${reason}): it ${detail}.`);
  const all = [...uses, ...faults];
  if (all.length > 0 || !star) return all;
  const doubt = view.explains_all ? "" : ", or too faint to be listed among so many";
  return [`In no probe's field at this angle, or in its margin${doubt}.`];
}

/** @param {View | null} view */
export function showCard(view) {
  fill(byId("star"), card && view ? [
    make("h2", [card.id]),
    ...verdictsOn(card.id, view).map((sentence) => make("p", [sentence])),
    make("dl", terms(card.pairs), { class: "facts", tabindex: "0" }),
  ] : []);
}

export function closeCard() {
  card = null;
}

/**
 * Opens it at once, and settles when its data have come.
 * @param {string} id
 * @param {View} view
 */
export async function openCard(id, view) {
  /** @type {{id: string, pairs: string[][]}} */
  const mine = { id, pairs: [] };
  card = mine;
  const epoch = plain(view.guide.epoch);
  const answer = await ask("get", { catalog: view.catalog, id, epoch, columns: "all" });
  if (answer instanceof Refusal) {
    mine.pairs = [["No data", answer.message]];
    return;
  }
  const { stars, units } = answer;
  const unitOf = new Map(Object.entries(units));
  mine.pairs = stars.flatMap((star) => Object.entries(star).map(([name, value]) =>
    [name, value === null ? "" : `${value} ${unitOf.get(name) || ""}`.trim()]));
  if (stars.length > 1) mine.pairs.unshift(["Stars with this id", String(stars.length)]);
}
