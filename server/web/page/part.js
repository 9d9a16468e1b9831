// A part of the page that follows one of the server's replies.
import {Refusal, get} from "./api.js";
import {aside, html, present, problem} from "./dom.js";

// Redrawing would swallow a click that has begun.
let pressed = false;
addEventListener("pointerdown", event => { pressed = event.button === 0; });
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => { pressed = false; });

export class Part {
  /** `draw(reply)` returns the content, and is called only when the reply has changed. */
  constructor(path, query, draw) {
    Object.assign(this, {path, query, draw});
    this.element = html("div", {"data-part": path}, aside("Loading…"));
  }

  /** Asks again, unless an answer is on its way or the last one was of this version of the study. */
  async refresh(version) {
    if (this.waiting || (version && this.reply && this.reply.version === version)) return;
    this.waiting = true;
    let text;
    try {
      text = await (await get(this.path, this.query)).text();
    } catch (error) {
      // When the server is out of reach, what is shown stays, under a banner.
      if (!(error instanceof Refusal)) return;
      this.show(error.message, () => {
        this.reply = null;
        return problem(error.message);
      });
      return;
    } finally {
      this.waiting = false;
    }
    this.show(text, () => this.draw(this.reply = JSON.parse(text)));
  }

  show(text, content) {
    const selection = getSelection();
    const selected = selection.type === "Range" && this.element.contains(selection.anchorNode);
    if (text === this.text || (this.text && (pressed || selected))) return;
    this.text = text;
    const focused = this.element.contains(document.activeElement) && document.activeElement.getAttribute("href");
    const unfolded = this.element.querySelector("details[open]");
    this.element.replaceChildren(...present(content()));
    if (unfolded) this.element.querySelectorAll("details").forEach(details => { details.open = true; });
    const again = focused && [...this.element.querySelectorAll("a")].find(a => a.getAttribute("href") === focused);
    if (again) again.focus({preventScroll: true});
  }
}
