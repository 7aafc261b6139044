// Asking starcat-web.

/** No answer was had. Unless it is lasting, the same question may do later. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {boolean} isLasting
   */
  constructor(message, isLasting) {
    super(message);
    this.isLasting = isLasting;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string | Blob>} parameters
 * @param {AbortSignal} signal
 */
function send(path, parameters, signal) {
  const query = new URLSearchParams();
  const body = new FormData();
  for (const [name, value] of Object.entries(parameters)) {
    if (value instanceof Blob) body.append(name, value);
    else if (value !== "") query.append(name, value);
  }
  const hasFile = [...body.keys()].length > 0;
  return fetch(`api/${path}?${query}`, hasFile ? { method: "POST", body, signal } : { signal });
}

/**
 * The answer, or why there is none. It never throws.
 * @template {keyof Answers} Path
 * @param {Path} path
 * @param {Record<string, string | Blob>} parameters
 * @param {number} seconds how long to wait
 * @returns {Promise<Answers[Path] | Refusal>}
 */
export async function ask(path, parameters, seconds = 20) {
  const control = new AbortController();
  const timer = setTimeout(() => control.abort(), seconds * 1000);
  try {
    const reply = await send(path, parameters, control.signal);
    if (reply.ok) return await reply.json();
    const isJson = reply.headers.get("Content-Type") === "application/json";
    const message = isJson ? (await reply.json()).error : await reply.text();
    return new Refusal(message || `starcat-web gave status ${reply.status}`, reply.status < 500);
  } catch {
    return new Refusal("starcat-web does not answer", false);
  } finally {
    clearTimeout(timer);
  }
}

/**
 * Calls that come while the task runs make it run once more, so a slow answer builds no queue.
 * @param {() => Promise<void>} task
 */
export function oneAtATime(task) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await task();
      }
    } finally {
      isRunning = false;
    }
  };
}
