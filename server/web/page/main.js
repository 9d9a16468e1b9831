// Signs in, and draws the view again from the address and the server's replies whenever either changes.
import {place, subject} from "./address.js";
import {Refusal, account, connection, signIn, signOut} from "./api.js";
import {keepingPlace, turnPage} from "./bookmark.js";
import {form} from "./controls.js";
import {aside, html, problem, show, trail} from "./dom.js";
import {loadColumns} from "./format.js";
import {restore} from "./morph.js";
import {loadKinds} from "./options.js";
import {overview} from "./overview.js";
import {forgetReplies, refreshParts, replies, withParts} from "./part.js";
import {pointView} from "./point.js";
import {runView} from "./run.js";
import {studyView} from "./study.js";

// A view takes the address's arguments, and returns the content.
const views = new Map([["study", studyView], ["point", pointView], ["run", runView]]);
const main = document.querySelector("main");
let shown = {}, isReady = false, hindrance = "";

function signInView() {
  trail("Sign in");
  const submit = ({token}) => enter(signIn(token.value.trim()));
  return html("div", {class: "sign-in"},
    html("h1", {}, "Sign in"),
    aside("Paste a user's or an admin's token. Or run ", html("code", {}, "firn ui"), ", whose link signs you in."),
    form({}, submit, html("input", {type: "password", name: "token", "aria-label": "Token", placeholder: "Token",
      required: "", autocomplete: "current-password"}), html("button", {}, "Sign in")),
    html("div", {role: "alert"}, hindrance && problem(hindrance)));
}

const restoreFields = () => main.querySelectorAll("input, option").forEach(restore);

function draw() {
  const user = account(), {view, query} = place(), hasMoved = shown.hash !== location.hash;
  if (hasMoved) turnPage(shown.subject !== subject());
  shown = {hash: location.hash, subject: subject()};
  const content = withParts(() => (!user ? signInView() : isReady ? (views.get(view) || overview)(query)
    : hindrance && problem(hindrance)));
  keepingPlace(() => show(main, content));
  if (hasMoved) restoreFields();
  show(document.getElementById("user"), user && [user.name, html("button", {onclick: signOut}, "Sign out")]);
}

async function enter(signingIn) {
  try {
    await signingIn;
    if (account()) await Promise.all([loadColumns(), loadKinds()]);
    [isReady, hindrance] = [Boolean(account()), ""];
  } catch (error) {
    hindrance = signingIn || account() ? error.message : "";
  }
  draw();
}

function arrive() {
  const [, ticket] = location.hash.match(/^#ticket=(.*)/) || [];
  if (ticket === undefined) return isReady ? draw() : enter();
  history.replaceState(null, "", "#/");
  return enter(signIn(ticket).catch(error => {
    if (!(error instanceof Refusal)) throw error;
    throw Error("This link has been used or has expired; run 'firn ui' for a new one.");
  }));
}

// A link must not become another, nor a slider jump, while it is pressed.
let isPressed = false, isBehind = false;
function catchUp() {
  isBehind = isPressed;
  if (!isPressed) draw();
}
addEventListener("pointerdown", ({button, target}) => {
  isPressed = button === 0 && target.closest("a, button, input[type=range]") !== null;
});
for (const name of ["pointerup", "pointercancel", "blur"]) {
  addEventListener(name, () => setTimeout(() => {
    isPressed = false;
    if (isBehind) catchUp();
  }));
}
// A link to this very view takes back what was typed, as any other does.
addEventListener("click", ({target}) => target.closest("a")?.href === location.href && restoreFields());

const offline = document.getElementById("offline");
connection.addEventListener("offline", () => { offline.hidden = false; });
connection.addEventListener("online", () => { offline.hidden = true; });
connection.addEventListener("signed-out", () => {
  forgetReplies();
  draw();
});
replies.addEventListener("change", catchUp);
addEventListener("hashchange", arrive);
setInterval(() => !document.hidden && (isReady ? refreshParts(true) : account() && enter()), 1000);
arrive();
