// The service worker. Each build is kept whole in a cache of its own, and the oldest one is served. So an update waits,
// also across restarts, until the user agrees and the page deletes the older caches.

/** Filled in by the build: its digest, the text of index.html, and each other file with its integrity hash.
 * @type {{build: string, page: string, files: Record<string, string>}} */
const RELEASE = { build: "", page: "", files: {} };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const { scope } = worker.registration;
const PREFIX = `pribor ${scope} `;
const OWN = PREFIX + RELEASE.build;
const PAGE = `${scope}index.html`;

/** @returns {Promise<string[]>} The caches of this app, oldest first. */
async function ours() {
  return (await caches.keys()).filter((name) => name.startsWith(PREFIX));
}

/** @returns {Promise<string | undefined>} The oldest cache that was filled. */
async function served() {
  const names = await ours();
  const pages = await Promise.all(names.map((cacheName) => caches.match(PAGE, { cacheName })));
  return names.find((_, place) => pages[place]);
}

/** Why an install failed. page/words.js has the words for each cause. */
class InstallError extends Error {
  /** @param {"network" | "missing" | "changed"} cause
   * @param {string} subject */
  constructor(cause, subject) {
    super(`${cause}: ${subject}`);
    this.problem = { cause, subject };
  }
}

/** @param {Response} response
 * @param {string} integrity */
async function isIntact(response, integrity) {
  const digest = await crypto.subtle.digest("SHA-256", await response.clone().arrayBuffer());
  return integrity === `sha256-${btoa(String.fromCharCode(...new Uint8Array(digest)))}`;
}

/** @param {string} file
 * @param {string} [integrity] */
async function download(file, integrity) {
  const unreachable = () => Promise.reject(new InstallError("network", file));
  const response = await fetch(file, { cache: "reload" }).catch(unreachable);
  if (!response.ok) throw new InstallError("missing", `${file} (HTTP ${response.status})`);
  if (integrity && !(await isIntact(response, integrity).catch(unreachable))) throw new InstallError("changed", file);
  return response;
}

/** Ad filters and proxies add tags to pages, so only the headers are taken from the host. */
async function pristinePage() {
  const headers = new Headers((await download("index.html")).headers);
  headers.set("Content-Type", "text/html; charset=utf-8");
  headers.delete("Content-Length");
  headers.delete("Content-Encoding");
  return new Response(RELEASE.page, { headers });
}

/** Downloads what this build's cache lacks or holds damaged. One missing or changed file fails it all, so a
 * half-uploaded release is never installed.
 * @returns {Promise<number>} How many files were downloaded. */
async function fill() {
  /** @type {Map<string, Response>} */
  const downloaded = new Map();
  const check = async (/** @type {[string, string]} */ [file, integrity]) => {
    const held = await caches.match(file, { cacheName: OWN });
    const isHeld = held && (await isIntact(held, integrity).catch(() => false));
    if (!isHeld) downloaded.set(file, await download(file, integrity));
  };
  await Promise.all(Object.entries(RELEASE.files).map(check));
  const page = await pristinePage();
  const cache = await caches.open(OWN);
  await Promise.all([...downloaded].map(([file, response]) => cache.put(file, response)));
  // The page goes last, as it marks the cache as filled.
  await cache.put(PAGE, page);
  return downloaded.size;
}

/** @param {unknown} error */
function problemOf(error) {
  return error instanceof InstallError ? error.problem : { cause: "storage", subject: String(error) };
}

async function install() {
  try {
    await fill();
  } catch (error) {
    const pages = await worker.clients.matchAll({ includeUncontrolled: true });
    for (const page of pages.filter(({ url }) => url.startsWith(scope))) page.postMessage({ problem: problemOf(error) });
    throw error;
  }
  await worker.skipWaiting();
}

/** @param {MessagePort} asker */
async function repair(asker) {
  try {
    asker.postMessage({ downloaded: await fill() });
  } catch (error) {
    asker.postMessage({ problem: problemOf(error) });
  }
}

async function activate() {
  const kept = [OWN, await served()];
  await Promise.all((await ours()).filter((name) => !kept.includes(name)).map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request
 * @returns {Promise<Response>} */
async function answer(request) {
  const [path] = request.url.split(/[?#]/);
  const cacheName = await served();
  // A page that is already running asks for files of its own build, which have that build's digests in their names.
  const held = cacheName && ((await caches.match(path === scope ? PAGE : path, { cacheName })) ?? (await caches.match(path, { cacheName: OWN })));
  if (!held) return fetch(request);
  // Some hosts redirect index.html to its folder, and a page may not be answered with a redirected response.
  return held.redirected ? new Response(held.body, { headers: held.headers }) : held;
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("message", (event) => {
  if (event.data === "repair") event.waitUntil(repair(event.ports[0]));
});
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(scope)) event.respondWith(answer(event.request));
});
