// Move the trace's view: to a tap on another plot, or as the page's buttons say.
const LEAD_IN_S = 3
const EVENT_VIEW_S = 12

function show(view, centre_s, width_s) {
  const last_s = view.bounds[1]
  width_s = Math.min(Math.max(width_s, view.min_interval), last_s)
  const start = Math.min(Math.max(centre_s - width_s / 2, 0), last_s - width_s)
  view.setv({start, end: start + width_s})
}

function press(view, {step, widthS, eventS}) {
  const centre_s = (view.start + view.end) / 2, width_s = view.end - view.start
  if (step) show(view, centre_s + step * width_s, width_s)
  if (widthS) show(view, centre_s, Number(widthS))
  if (eventS) {
    show(view, eventS - LEAD_IN_S + EVENT_VIEW_S / 2, EVENT_VIEW_S)
    document.getElementById("trace").scrollIntoView({block: "nearest"})
  }
}

export default function ({view}, event) {
  if (event.event_name == "tap") {
    show(view, event.x, view.end - view.start)
    return
  }
  for (const button of document.querySelectorAll("button")) {
    button.addEventListener("click", () => press(view, button.dataset))
  }
}
