// The service worker. Each build is kept whole in a cache of its own, and the oldest one is served. So an update waits,
// also across restarts, until the user agrees and the page deletes the older caches.

/** Filled in by the build: its digest, and each file with its integrity hash.
 * @type {{build: string, files: Record<string, string>}} */
const RELEASE = { build: "", files: {} };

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

/** One missing or changed file fails it all, so a half-uploaded release is never installed. */
async function install() {
  const requests = Object.entries(RELEASE.files).map(([file, integrity]) => new Request(file, { cache: "reload", integrity }));
  await (await caches.open(OWN)).addAll(requests);
  await worker.skipWaiting();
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
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && event.request.url.startsWith(scope)) event.respondWith(answer(event.request));
});
