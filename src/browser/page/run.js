// Starts the wasm and watches over it. Whatever is thrown out of wasm (a panic, a trap, an exception of a browser's
// function) has left Rust in the middle of its work, so nothing may enter it again. Errors of other scripts on the page
// never pass through here, and stop nothing.

globalThis.priborRun = (() => {
  /** wasm-bindgen throws this before any of our code has run. */
  const UNWANTED_CALLBACK = "closure invoked recursively or after being dropped";
  const OWN_FILES = "link[integrity]";
  /** @type {Record<string, RegExp | undefined>} */
  const MIME_TYPES = { js: /(java|ecma)script/, css: /text\/css/ };

  let hasStarted = false;
  let hasStopped = false;
  let lacksStyles = false;
  let panicMessage = "";
  /** @type {unknown} */
  let fatalError;
  /** How many calls into wasm are under way. */
  let depth = 0;

  /** @param {unknown} error */
  function describe(error) {
    const thrown = (error instanceof Error && error.stack) || String(error);
    return `${panicMessage}\n${thrown}`.trim();
  }

  /** @param {unknown} error */
  function stop(error) {
    if (hasStopped) return;
    hasStopped = true;
    fatalError = error;
    priborWork.keepAwake(false);
    // The stack may be nearly full, so the page is built once it has unwound.
    if (hasStarted) queueMicrotask(() => priborFailure.showStopped(describe(error)));
  }

  /** @param {Function} entry */
  function guarded(entry) {
    return (/** @type {unknown[]} */ ...values) => {
      if (hasStopped && depth === 0) return undefined;
      depth += 1;
      try {
        return entry(...values);
      } catch (error) {
        const isHarmless = error instanceof Error && error.message === UNWANTED_CALLBACK;
        if (!isHarmless) stop(error);
        throw error;
      } finally {
        depth -= 1;
      }
    };
  }

  /** wasm-bindgen has no hook around its calls into wasm, so while it loads, it is handed guarded exports.
   * @param {() => Promise<unknown>} load */
  async function loadGuarded(load) {
    const { instantiate, instantiateStreaming } = WebAssembly;
    const guarding = (/** @type {Function} */ original) => async (/** @type {unknown} */ code, imports = {}) => {
      const made = await original(code, imports);
      if (!Object.keys(imports).some((name) => name.includes("pribor"))) return made;
      const exports = Object.entries(made.instance.exports);
      const all = exports.map(([name, value]) => [name, typeof value === "function" ? guarded(value) : value]);
      return { module: made.module, instance: { exports: Object.fromEntries(all) } };
    };
    Object.assign(WebAssembly, { instantiate: guarding(instantiate), instantiateStreaming: guarding(instantiateStreaming) });
    try {
      await load();
    } finally {
      Object.assign(WebAssembly, { instantiate, instantiateStreaming });
    }
  }

  /** @param {HTMLLinkElement} link
   * @returns {Promise<Problem | undefined>} */
  async function checkFile({ href, integrity }) {
    const subject = href.slice(href.lastIndexOf("/") + 1);
    const response = await fetch(href).catch(() => undefined);
    if (!response) return { cause: "network", subject };
    const type = response.headers.get("Content-Type") ?? "";
    if (!response.ok) return { cause: "missing", subject: `${subject} (HTTP ${response.status})` };
    // Some hosts answer with a page for any file that they lack.
    if (type.includes("text/html")) return { cause: "missing", subject };
    const wantedType = MIME_TYPES[subject.slice(subject.lastIndexOf(".") + 1)];
    if (wantedType?.test(type) === false) return { cause: "wrongType", subject: `${subject} (${type})` };
    return fetch(href, { integrity }).then(() => undefined, () => ({ cause: "changed", subject }));
  }

  /** @param {unknown} error
   * @returns {Promise<Problem>} */
  async function diagnose(error) {
    const links = /** @type {NodeListOf<HTMLLinkElement>} */ (document.querySelectorAll(OWN_FILES));
    const own = [...links].filter((link) => link.href.startsWith(location.origin));
    const ofFile = (await Promise.all(own.map(checkFile))).find(Boolean);
    return ofFile ?? { cause: error instanceof WebAssembly.CompileError ? "notCompiled" : "unknown" };
  }

  /** @returns {Problem | undefined} */
  function obstacle() {
    if (location.protocol === "file:" && !priborOffline.isOneFile()) return { cause: "folder" };
    if (typeof WebAssembly !== "object") return { cause: "noWasm" };
    return undefined;
  }

  // Without its styles the app would not mark stale values, nor print a report.
  const noteLostStyles = (/** @type {Event} */ { target }) => {
    const isStyle = target instanceof HTMLLinkElement && target.matches(`${OWN_FILES}[rel=stylesheet]`);
    if (isStyle && target.href.startsWith(location.origin)) lacksStyles = true;
  };
  addEventListener("error", noteLostStyles, true);

  return {
    /** @param {() => Promise<unknown>} load Loads wasm-bindgen's module, and runs it. */
    async start(load) {
      const problem = obstacle();
      if (problem) return priborFailure.showNotStarted(problem, problem.cause);
      try {
        if (lacksStyles) throw new Error("A style sheet did not load.");
        await loadGuarded(load);
        // The first tasks run before loading has ended.
        if (hasStopped) throw fatalError;
        hasStarted = true;
      } catch (error) {
        stop(error);
        priborFailure.showNotStarted(await diagnose(error), describe(error));
      }
    },

    /** Rust's own words for the trap that follows.
     * @param {string} message */
    notePanic(message) {
      panicMessage ||= message;
    },
  };
})();
