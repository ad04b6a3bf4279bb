// What the app says of its work. It is kept outside wasm, so that it is still known after a crash.

globalThis.priborWork = (() => {
  let isWriting = false;
  let isLong = false;
  /** @type {WakeLockSentinel | undefined} */
  let lock;
  /** Requests take turns, so that no lock is granted after the work has ended and then forgotten. */
  let turn = Promise.resolve();

  async function matchLockToWork() {
    if (!isLong) {
      await lock?.release();
      lock = undefined;
    } else if ((!lock || lock.released) && !document.hidden) {
      lock = await navigator.wakeLock?.request("screen");
    }
  }

  function update() {
    // A browser may refuse, as on a low battery. The work goes on without the lock.
    turn = turn.then(matchLockToWork).catch(() => {});
  }

  // The browser takes the lock away from a hidden tab.
  document.addEventListener("visibilitychange", update);

  return {
    isWriting: () => isWriting,

    /** @param {boolean} on */
    setWriting(on) {
      isWriting = on;
    },

    /** @param {boolean} on */
    keepAwake(on) {
      isLong = on;
      update();
    },
  };
})();
