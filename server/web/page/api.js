// Requests to the server. The pass is in localStorage, which unlike a cookie no other port of this host sees.

export class Refusal extends Error {
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

export class Unreachable extends Error {}

/** Tells of "online", "offline" and "signed-out". */
export const connection = new EventTarget();

export const account = () => JSON.parse(localStorage.getItem("firn"));

function forget() {
  localStorage.removeItem("firn");
  connection.dispatchEvent(new Event("signed-out"));
}

export function queryText(query) {
  const given = Object.entries(query).filter(([, value]) => ![undefined, null, ""].includes(value));
  return given.map(([name, value]) => `${name}=${encodeURIComponent(value)}`).join("&");
}

async function send(method, path, secret, signal) {
  const headers = {Authorization: `Bearer ${secret}`};
  const response = await fetch(`api/${path}`, {method, headers, signal}).catch(() => null);
  if (!response || response.status === 503) {
    if (!signal?.aborted) connection.dispatchEvent(new Event("offline"));
    throw new Unreachable("the server does not answer; try again");
  }
  connection.dispatchEvent(new Event("online"));
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({error: `the server answered ${response.status}`}));
  throw new Refusal(response.status, reply.error);
}

export async function get(path, query = {}, signal = undefined) {
  const {pass} = account() || {};
  try {
    return await send("GET", `${path}?${queryText(query)}`, pass, signal);
  } catch (error) {
    if (error.status === 401 && (account() || {pass}).pass === pass) forget();
    throw error;
  }
}

/** Takes a token, or the ticket of a link. */
export async function signIn(secret) {
  if (!/^[!-~]+$/.test(secret)) throw new Refusal(401, "that is no token; paste the token file's one line");
  localStorage.setItem("firn", await (await send("POST", "sign-in", secret)).text());
}

export async function signOut() {
  await send("POST", "sign-out", account().pass).finally(forget);
}
