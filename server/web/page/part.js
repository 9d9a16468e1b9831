// The parts of a view, each of which shows one of the server's replies.
import {address, place, subject} from "./address.js";
import {Refusal, Unreachable, get, queryText} from "./api.js";
import {aside, html, present, problem, tell} from "./dom.js";

const mostKept = 40;

/** Tells of a "change" in any reply. */
export const replies = new EventTarget();

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  html("a", {href, download: name}).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

// A request, and its latest `reply` or `refusal`. That `isCurrent` if it came while the request was shown.
class Source {
  constructor(path, query) {
    Object.assign(this, {path, query});
  }

  isDue(byTheClock) {
    const {version, isFinal} = this.wish;
    if (this.reply && this.isCurrent && (isFinal || (version && version === this.reply.version))) return false;
    return !this.request && (byTheClock || !this.wasAsked || version !== this.askedAt);
  }

  async ask() {
    const request = new AbortController();
    Object.assign(this, {request, wasAsked: true, askedAt: this.wish.version});
    try {
      const response = await get(this.path, this.query, request.signal);
      this.take(await response.text().catch(() => { throw new Unreachable(); }));
    } catch (error) {
      // When the server is out of reach, what is shown stays, under a banner.
      if (error instanceof Refusal) this.take(null, error.message);
      else if (!(error instanceof Unreachable)) throw error;
    } finally {
      if (this.request === request) this.request = null;
    }
  }

  take(text, refusal) {
    if (this.isCurrent && text === this.text && refusal === this.refusal) return;
    Object.assign(this, {text, refusal, isCurrent: true}, text !== this.text && {reply: JSON.parse(text)});
    replies.dispatchEvent(new Event("change"));
  }

  setAside() {
    this.request?.abort();
    Object.assign(this, {request: null, wasAsked: false, isCurrent: false});
  }

  /** The address of a point that the reply names. */
  point(point) {
    return address("point", {study: this.query.study, point, key: this.reply.point_keys[point]});
  }

  /** A button that saves the file which these further arguments ask for. */
  download(label, file, name) {
    const {study, run, point} = this.query;
    const whole = present(study, point && `point-${point}`, run && `run-${run}`, name).join("-");
    const onclick = () => get(this.path, {...this.query, ...file}).then(response => response.blob())
      .then(blob => save(blob, whole), error => tell("No file", [error.message]));
    return html("button", {class: "download", title: `Download ${whole}`, onclick}, `↓ ${label}`);
  }

  /** The same for the table at `pointer` in the reply. */
  csv(pointer, name) {
    return this.download("CSV", {csv: pointer}, `${name}.csv`);
  }
}

const kept = new Map();  // by request, the least recently wanted first
let wanted = new Set(), shown = new Map(), shownBefore = new Map();

/**
 * `draw(reply, source)` returns the content. The server is asked every second, unless the `wish` says that the reply
 * `isFinal`, or gives the study's `version` and the reply is of that.
 */
export function part(path, query, draw, wish = {}) {
  const request = `${path}?${queryText(query)}`, slot = JSON.stringify([subject(), place().query.tab, path]);
  const source = Object.assign(kept.get(request) || new Source(path, query), {wish});
  kept.delete(request);
  kept.set(request, source);
  wanted.add(source);
  // Until its reply comes, the last one in its place stays, dimmed.
  const drawn = source.reply || source.refusal ? source : shownBefore.get(slot);
  if (drawn?.reply) shown.set(slot, drawn);
  return html("div", {"data-part": path, "aria-busy": !source.isCurrent && "true"},
    drawn?.reply ? draw(drawn.reply, drawn) : drawn ? problem(drawn.refusal) : aside("Loading…"));
}

export function refreshParts(byTheClock) {
  for (const source of wanted) if (source.isDue(byTheClock)) source.ask();
}

/** Returns what `view` does, and follows its parts from now on. */
export function withParts(view) {
  const earlier = wanted;
  [wanted, shown, shownBefore] = [new Set(), new Map(), shown];
  const content = view();
  for (const source of earlier) if (!wanted.has(source)) source.setAside();
  for (const request of [...kept.keys()].slice(0, -mostKept)) kept.delete(request);
  refreshParts(false);
  return content;
}

export const forgetReplies = () => kept.clear();
