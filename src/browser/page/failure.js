// The page that takes the app's place when it has stopped or could not start.

globalThis.priborFailure = (() => {
  const LANGUAGES = /** @type {const} */ (["ru", "en"]);

  /** @param {Words} words */
  const both = ({ en, ru }) => `${ru} · ${en}`;

  /** @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
   * @param {(Node | string)[]} children */
  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  /** @param {Words} title
   * @param {Words[]} paragraphs */
  function columns(title, paragraphs) {
    const column = (/** @type {"ru" | "en"} */ lang) => {
      const paragraph = (/** @type {Words} */ words) =>
        element("p", { className: words === priborWords.wasWriting ? "grave" : "" }, words[lang]);
      return element("div", { lang }, element("h1", {}, title[lang]), ...paragraphs.map(paragraph));
    };
    return element("div", { className: "languages", role: "alert" }, ...LANGUAGES.map(column));
  }

  /** @param {HTMLElement} details */
  function controls(details) {
    const status = element("p", { role: "status" });
    const say = (/** @type {Words | undefined} */ words) => (status.textContent = words ? both(words) : "");

    const restart = element("button", { onclick: () => location.reload() }, both(priborWords.restart));
    const update = element("button", { hidden: !priborOffline.isInstalled() }, both(priborWords.update));
    update.onclick = async () => {
      update.disabled = true;
      say(priborWords.updating);
      say(await priborOffline.updateOrRepair());
      update.disabled = false;
    };
    const copy = element("button", {}, both(priborWords.copy));
    copy.onclick = async () => {
      try {
        await navigator.clipboard.writeText(details.textContent ?? "");
        say(priborWords.copied);
      } catch {
        getSelection()?.selectAllChildren(details);
        say(priborWords.copyByHand);
      }
    };
    return [element("div", { className: "buttons" }, restart, update, copy), status];
  }

  /** Nothing of the app is left, so no value can pass for live, on the screen or in print.
   * @param {string} kind
   * @param {Words} title
   * @param {Words[]} paragraphs
   * @param {string} error */
  function show(kind, title, paragraphs, error) {
    const facts = [`Pribor ${priborOffline.build() ?? ""}`, new Date().toString(), location.href, navigator.userAgent];
    const details = element("pre", { tabIndex: 0 }, [...facts, "", error].join("\n"));
    const page = element("section", { className: "app-failure" }, columns(title, paragraphs), ...controls(details), details);
    page.dataset.failure = kind;
    document.body.replaceChildren(page);
    document.title = both(title);
  }

  return {
    /** @param {string} error */
    showStopped(error) {
      const write = priborWork.isWriting() ? [priborWords.wasWriting] : [];
      show("stopped", priborWords.stopped, [priborWords.notLive, ...write, priborWords.libraryIsKept], error);
    },

    /** @param {Problem} problem
     * @param {string} error */
    showNotStarted(problem, error) {
      const wayOut = priborOffline.isOneFile() ? [] : [priborWords.singlePage];
      show("not-started", priborWords.notStarted, [priborExplain(problem), ...wayOut], error);
    },
  };
})();
