// The banner, the numbers and which panels there are. All text goes in as text, never as markup.
const one = (selector) => document.querySelector(selector)
const all = (selector, root = document) => [...root.querySelectorAll(selector)]
// What stands in a channel's own strip or tile is not the page's.
const own = (selector, root) =>
  all(selector, root).filter((element) => (element.closest("[data-channel]") ?? document) === root)
const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)")

// A screen reader speaks a live region at every write, even of the same words.
export function write(element, text) {
  if (element.textContent !== String(text)) element.textContent = text
}

function showBanner({ level, words, detail }) {
  one("#banner").dataset.level = level
  write(one("#words"), words)
  write(one("#detail"), detail)
  document.title = `${words} · Pulsegate`
}

function showReadings(readings, root) {
  for (const element of own("[data-reading]", root)) {
    const value = readings[element.dataset.reading] ?? null
    write(element, value ?? element.dataset.unknown ?? "--")
    element.classList.toggle("unknown", value === null)
  }
  all(".bars i", root).forEach((bar, index) => bar.classList.toggle("lit", index < readings.stress))
}

// `root` is the document, or an element that is about one channel.
export function showPanels({ readings, panels }, root) {
  showReadings(readings, root)
  for (const panel of own("[data-panel]", root)) panel.hidden = !panels.includes(panel.dataset.panel)
}

export function showView(view) {
  showBanner(view.banner)
  showPanels(view, document)
  one("#rate").dataset.level = (view.channels[0] ?? view).banner.level
  document.body.classList.toggle("stopped", !view.is_live)
  one("#trace").dataset.signal = view.signal ?? ""
  write(one("#signal"), view.channels.length ? "Traces" : (view.signal?.toUpperCase() ?? "Trace"))
  write(one("#source"), view.source)
  write(one("#losses"), view.losses)
}

export function blank() {
  const detail = "pulsegate live does not answer: start it again, and this page will carry on"
  showBanner({ level: "notice", words: "No connection", detail })
  for (const root of [document, ...all("[data-channel]")]) showReadings({}, root)
  for (const element of all("main [data-level]")) element.dataset.level = "notice"
  for (const element of all(".state")) write(element, "")
  document.body.classList.add("stopped")
}

export function pulse() {
  const swollen = { opacity: 1, scale: prefersStillness.matches ? 1 : 1.2 }
  one("#heart").animate([swollen, {}], { duration: 350, easing: "ease-in" })
}
