// Stands in for navigator.serial where a pty cannot: choosers, line errors, modem lines and lost grants.
// The streams are real Web Streams, so the locking rules hold. Requests go to the test's window.device().

class Port {
  calls = [];
  #readable = null;
  #controller = null;
  #open = false;
  #gone = false;
  writable = null;

  constructor(cable = 0) {
    this.cable = cable;
  }

  getInfo() {
    return { usbVendorId: 0x0403, usbProductId: 0x6001 };
  }

  get readable() {
    if (this.#open && !this.#gone) {
      this.#readable ??= new ReadableStream({ start: (controller) => (this.#controller = controller) });
    }
    return this.#readable;
  }

  async open(options) {
    if (this.#open) throw new DOMException("The port is already open.", "InvalidStateError");
    if (this.#gone || window.standIn.busy) throw new DOMException("Failed to open serial port.", "NetworkError");
    this.calls.push(["open", options]);
    this.#open = true;
    this.writable = new WritableStream({ write: (bytes) => void this.#answer([...bytes]) });
  }

  async #answer(request) {
    const reply = await window.device(request, this.cable);
    if (!this.#readable) return;
    if (window.standIn.errors.length > 0) this.fail(window.standIn.errors.shift());
    else this.#controller.enqueue(new Uint8Array(reply));
  }

  unplug() {
    if (this.#open) this.fail("NetworkError");
  }

  fail(name) {
    this.#gone = name === "NetworkError";
    this.#readable = null;
    this.#controller.error(new DOMException(name, name));
  }

  async setSignals(signals) {
    this.calls.push(["setSignals", signals]);
  }

  async close() {
    if (this.#readable?.locked || this.writable?.locked) throw new TypeError("Cannot close a locked stream.");
    this.calls.push(["close"]);
    this.#open = false;
    this.#readable = this.writable = null;
  }
}

window.standIn = { granted: [new Port()], errors: [], busy: false, cancels: false, choice: null };
window.standIn.plug = (cable) => void window.standIn.granted.push(new Port(cable));
Object.defineProperty(navigator, "serial", {
  value: {
    getPorts: async () => [...window.standIn.granted],
    async requestPort() {
      if (window.standIn.cancels) throw new DOMException("No port selected by the user.", "NotFoundError");
      if (window.standIn.choice) return window.standIn.choice;
      window.standIn.granted.push(new Port());
      return window.standIn.granted.at(-1);
    },
  },
});
