// Give Bokeh the part of the trace in view: every point when close, the envelope when far.
const MAX_POINTS = 4096
const MAX_NORMAL_MARKS = 200
const MAX_OTHER_MARKS = 1000
const LABEL_WIDTH_PX = 150

let points = null
let is_scheduled = false

function unpack({codes, offsets, steps, block_points, missing_code}) {
  const values = new Float64Array(codes.length)
  for (let i = 0; i < codes.length; i++) {
    const block = Math.floor(i / block_points)
    values[i] = codes[i] == missing_code ? NaN : offsets[block] + codes[i] * steps[block]
  }
  return values
}

function line_in_view(start_s, end_s, step_s) {
  const first = Math.max(0, Math.floor(start_s / step_s))
  const stop = Math.min(points.length, Math.ceil(end_s / step_s) + 1)
  const kept = []
  if (stop - first <= MAX_POINTS) {
    for (let i = first; i < stop; i++) kept.push(i)
  } else {
    // Buckets on a fixed grid keep the envelope from shimmering while it is dragged.
    const bucket = 2 ** Math.ceil(Math.log2((2 * (stop - first)) / MAX_POINTS))
    for (let from = first - (first % bucket); from < stop; from += bucket) {
      let lowest = from, highest = from, low = Infinity, high = -Infinity
      for (let i = from, to = Math.min(from + bucket, points.length); i < to; i++) {
        if (points[i] < low) low = points[(lowest = i)]
        if (points[i] > high) high = points[(highest = i)]
      }
      kept.push(Math.min(lowest, highest), Math.max(lowest, highest))
    }
  }
  return {
    time_s: Float64Array.from(kept, (i) => i * step_s),
    value: Float64Array.from(kept, (i) => points[i]),
  }
}

// Marks too many to tell apart would only make a solid bar, so then there are none.
function marks_in_view(beats, normal, most, start_s, end_s) {
  const time_s = [], interval = []
  for (let i = 0; i < beats.times_s.length && beats.times_s[i] <= end_s; i++) {
    if (beats.times_s[i] < start_s || beats.normal[i] != normal) continue
    if (time_s.length == most) return {time_s: [], interval: []}
    time_s.push(beats.times_s[i])
    const interval_ms = Math.round(beats.intervals_ms[i])
    interval.push(isNaN(interval_ms) ? "unknown" : `${interval_ms} ms`)
  }
  return {time_s, interval}
}

function labels_in_view(events, start_s, end_s, width_px) {
  const label_width_s = ((end_s - start_s) * LABEL_WIDTH_PX) / width_px
  const time_s = [], label = []
  let free_from_s = start_s
  events.label.forEach((text, i) => {
    const at_s = Math.max(events.start_s[i], free_from_s)
    if (Math.min(events.end_s[i], end_s) - at_s < label_width_s / 4) return
    time_s.push(at_s)
    label.push(text)
    free_from_s = at_s + label_width_s
  })
  return {time_s, label}
}

function fit_height(range, values) {
  const known = values.filter(Number.isFinite)
  if (known.length == 0) return
  const low = Math.min(...known), high = Math.max(...known)
  const span = high - low || 1
  // Leave room for the beat marks above and the event labels below.
  range.setv({start: low - 0.12 * span, end: low + 1.15 * span})
}

function redraw({plot, stored, beats, events, shown}) {
  points ??= unpack(stored)
  const {start, end} = plot.x_range
  const line = line_in_view(start, end, stored.point_step_s)
  fit_height(plot.y_range, line.value)
  shown.line.data = line
  shown.normal.data = marks_in_view(beats, 1, MAX_NORMAL_MARKS, start, end)
  shown.not_normal.data = marks_in_view(beats, 0, MAX_OTHER_MARKS, start, end)
  const width_px = document.getElementById("trace").clientWidth
  shown.labels.data = labels_in_view(events.data, start, end, width_px)
}

// A zoom moves both ends of the view, and each calls this; one redraw serves both.
export default function (args) {
  if (is_scheduled) return
  is_scheduled = true
  queueMicrotask(() => {
    is_scheduled = false
    redraw(args)
  })
}
