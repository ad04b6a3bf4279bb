// A worker's timers are not slowed down in a hidden tab.

/** @param {MessageEvent<[number, number]>} event A timer's id, and its length in whole milliseconds. */
function start({ data: [id, milliseconds] }) {
  setTimeout(() => postMessage(id), milliseconds);
}

addEventListener("message", start);
