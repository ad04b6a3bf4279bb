// The page's side of working offline; worker.js explains the caches. It needs no wasm, so that a build which cannot
// start can still be updated. It touches only the caches of the app's own files, never the library.

/** @typedef {{isReady: boolean, hasUpdate: boolean, problem?: Words}} OfflineState */

globalThis.priborOffline = (() => {
  /** A developer's build has no digest, and no worker. */
  const build = () => document.querySelector("meta[name=pribor-build]")?.getAttribute("content") ?? undefined;
  const isOneFile = () => document.querySelector("meta[name=pribor-alone]") !== null;
  const needsWorker = () => build() !== undefined && !isOneFile();

  /** Why the latest install failed.
   * @type {Problem | undefined} */
  let problem;
  /** Whether it failed before anything was known of a new version. */
  let isHostUnreachable = false;
  /** @type {(state: OfflineState) => void} */
  let observer = () => {};

  /** The browser withholds it from plain http, and where the site may store nothing. */
  function workers() {
    try {
      return needsWorker() ? navigator.serviceWorker : undefined;
    } catch {
      return undefined;
    }
  }

  /** @returns {Promise<string[]>} The caches of this app that hold a whole build, oldest first. */
  async function installed() {
    try {
      const registration = await workers()?.getRegistration();
      if (!registration?.active) return [];
      const { scope } = registration;
      const names = (await caches.keys()).filter((name) => name.startsWith(`pribor ${scope} `));
      const pages = await Promise.all(names.map((cacheName) => caches.match(`${scope}index.html`, { cacheName })));
      return names.filter((_, place) => pages[place]);
    } catch {
      return [];
    }
  }

  /** @returns {Promise<OfflineState>} */
  async function state() {
    const newest = (await installed()).at(-1);
    const isReady = newest !== undefined || isOneFile();
    const hasUpdate = newest !== undefined && !newest.endsWith(` ${build()}`);
    // Having no network is what the app is installed for.
    const isUsual = isReady && isHostUnreachable;
    return { isReady, hasUpdate, problem: problem && !isUsual ? priborExplain(problem) : undefined };
  }

  async function tell() {
    observer(await state());
  }

  /** @param {ServiceWorker} worker
   * @returns {Promise<boolean>} Whether it has taken over. */
  async function outcome(worker) {
    while (worker.state !== "activated" && worker.state !== "redundant") {
      await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
    }
    return worker.state === "activated";
  }

  /** @param {ServiceWorkerContainer} container */
  async function install(container) {
    const registration = await container.register("worker.js");
    if (!registration.installing) await registration.update();
    const worker = registration.installing ?? registration.waiting;
    if (worker && !(await outcome(worker))) {
      // The worker's own message names the cause, and may come before or after this.
      problem ??= { cause: "refused", subject: worker.state };
    }
  }

  /** Installs the worker, or a newer one if the host has it. */
  async function lookForUpdate() {
    const container = workers();
    problem = needsWorker() && !container ? { cause: "noWorker" } : undefined;
    isHostUnreachable = false;
    try {
      if (container) await install(container);
    } catch (error) {
      // Chrome tells a failed connection from a server's refusal only in words.
      isHostUnreachable = !navigator.onLine || !/bad HTTP response|MIME|denied|SSL|redirect|evaluation/.test(`${error}`);
      const isNetwork = isHostUnreachable && error instanceof TypeError;
      problem = isNetwork ? { cause: "network", subject: "worker.js" } : { cause: "refused", subject: `${error}` };
    }
    await tell();
  }

  async function dropOlderBuilds() {
    await Promise.all((await installed()).slice(0, -1).map((name) => caches.delete(name)));
  }

  async function startNewest() {
    await dropOlderBuilds();
    location.reload();
  }

  /** Has the worker check the files that it holds, and download those that are damaged.
   * @returns {Promise<{downloaded?: number, problem?: Problem}>} */
  async function repair() {
    const worker = (await workers()?.getRegistration())?.active;
    if (!worker) return {};
    const { port1, port2 } = new MessageChannel();
    worker.postMessage("repair", [port2]);
    return new Promise((answer) => (port1.onmessage = ({ data }) => answer(data)));
  }

  workers()?.addEventListener("controllerchange", tell);
  workers()?.addEventListener("message", ({ data }) => {
    problem = data.problem;
    tell();
  });

  return {
    build,
    isOneFile,
    lookForUpdate,
    startNewest,
    isInstalled: () => Boolean(workers()?.controller),

    /** Called by the app once it runs.
     * @param {(state: OfflineState) => void} changed */
    async watch(changed) {
      observer = changed;
      addEventListener("online", lookForUpdate);
      tell();
      await lookForUpdate();
      // A forced reload passes the worker by. Once the newest build has run, the next start must not go back.
      if (!(await state()).hasUpdate) await dropOlderBuilds();
    },

    /** Restarts with a newer build, or with this one repaired.
     * @returns {Promise<Words | undefined>} Why it does not. */
    async updateOrRepair() {
      await lookForUpdate();
      if (!(await state()).hasUpdate) {
        const result = problem ? { problem } : await repair();
        if (result.problem) return priborExplain(result.problem);
        if (!result.downloaded) return priborWords.noUpdate;
      }
      await startNewest();
      return undefined;
    },
  };
})();
