// The sweeping trace and its beat marks. It has its own canvas, as it is redrawn for every frame.
import { Lane } from "./lane.js"

// A longer gap leaves a hole.
const HOLE_S = 0.03
// The pen glides to the newest sample, so that it moves evenly though samples come in batches.
const GLIDE_S = 0.05
const RESCALE_S = 0.2
const WIPED_SHARE = 0.03
const MARKS_PX = 18
const LABELS_PX = 18
// The strip that is redrawn as the pen moves reaches this much further, past a mark's edge.
const OVERLAP_PX = 12

export class Trace {
  lanes = []
  beats = []
  end_s = 0
  pen_s = 0
  drawn_ms = 0
  isDue = false
  isAllDue = true
  hasLabels = true

  // `section` has the choice of sweep, and `holder` the canvas. Overlaid lanes share their scale.
  constructor(section, holder, { hasMarks = true, isOverlaid = false } = {}) {
    this.section = section
    this.canvas = holder.querySelector("canvas")
    this.context = this.canvas.getContext("2d")
    this.kept_s = Number(this.canvas.dataset.keptS)
    this.top = hasMarks ? MARKS_PX : 0
    this.isOverlaid = isOverlaid
    this.redrawAll = () => this.redraw(true)
    section.addEventListener("change", this.redrawAll)
    this.observer = new ResizeObserver(this.redrawAll)
    this.observer.observe(this.canvas)
  }

  showLabels(hasLabels) {
    if (hasLabels !== this.hasLabels) this.redraw(true)
    this.hasLabels = hasLabels
  }

  close() {
    this.section.removeEventListener("change", this.redrawAll)
    this.observer.disconnect()
  }

  take({ afresh, runs, beats, end_s }, signal, isLight) {
    if (afresh) [this.lanes, this.beats, this.pen_s] = [[], [], end_s]
    // An oximeter gives raw light, which falls with each pulse.
    const sign = isLight ? -1 : 1
    for (const { time_s, rate_hz, channels } of runs) {
      channels.forEach((values, channel) => {
        const lane = (this.lanes[channel] ??= new Lane())
        values.forEach((value, index) => {
          if (value !== null) lane.add(time_s + index / rate_hz, sign * value, 1 / rate_hz)
        })
      })
    }
    const oldest_s = end_s - this.kept_s
    for (const lane of this.lanes) lane.forgetBefore(oldest_s)
    this.beats = [...this.beats, ...beats].filter((beat) => beat.time_s > oldest_s).slice(-100)
    const isNews = afresh || beats.length > 0 || signal !== this.signal
    if (isNews || end_s !== this.end_s) this.redraw(isNews)
    this.end_s = end_s
    this.signal = signal
  }

  redraw(all = false) {
    this.isAllDue ||= all
    if (this.isDue) return
    this.isDue = true
    requestAnimationFrame((now_ms) => {
      this.isDue = false
      const elapsed_s = (now_ms - this.drawn_ms) / 1000
      this.drawn_ms = now_ms
      const before_s = this.pen_s
      this.pen_s += (this.end_s - this.pen_s) * (1 - Math.exp(-elapsed_s / GLIDE_S))
      this.draw(before_s, 1 - Math.exp(-elapsed_s / RESCALE_S))
      if (this.end_s - this.pen_s > 0.002) this.redraw()
    })
  }

  draw(before_s, rescaleShare) {
    const { canvas, context } = this
    const { clientWidth: width, clientHeight: height } = canvas
    const pixels = [width, height].map((length) => Math.round(length * devicePixelRatio))
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0)

    const style = getComputedStyle(canvas)
    const sweep_s = Number(this.section.querySelector(":checked").value)
    const paper = {
      width,
      height: height - this.top - (this.hasLabels ? LABELS_PX : 1),
      sweep_s,
      from_s: this.pen_s - sweep_s * (1 - WIPED_SHARE),
      x: (time_s) => ((time_s % sweep_s) / sweep_s) * width,
      colour: (name) => style.getPropertyValue(`--${name}`),
    }
    if (paper.height <= 0) return
    const moved = this.lanes.map((lane) => lane.fit(lane.indexAt(paper.from_s), rescaleShare))

    // Most frames change only the strip from the pen's last place to the end of the wiped gap.
    const strip_s = this.pen_s - before_s + sweep_s * WIPED_SHARE
    let left = Math.floor(paper.x(before_s)) - OVERLAP_PX
    let right = left + Math.ceil((strip_s / sweep_s) * width) + 2 * OVERLAP_PX
    if (this.isAllDue || moved.includes(true) || this.pen_s < before_s || left < 0 || right > width) {
      left = 0
      right = width
    }
    this.isAllDue = false
    const onPixel = (x) => Math.round(x * devicePixelRatio) / devicePixelRatio
    context.save()
    context.beginPath()
    context.rect(onPixel(left), 0, onPixel(right) - onPixel(left), height)
    context.clip()
    context.clearRect(0, 0, width, height)
    this.drawGrid(paper)
    this.lanes.forEach((lane, number) => this.drawLane(paper, lane, number, left, right))
    this.drawMarks(paper)
    context.restore()
  }

  drawGrid({ width, height, sweep_s, colour }) {
    const { context, top } = this
    const square_px = width / sweep_s / 5
    context.fillStyle = colour("faint")
    for (let x = 0; x < width; x += square_px) context.fillRect(Math.round(x), top, 1, height)
    const rows = Math.max(1, Math.round(height / square_px))
    for (let row = 0; row <= rows; row++) {
      context.fillRect(0, Math.round(top + (row * height) / rows), width, 1)
    }
    context.font = "12px Roboto, sans-serif"
    for (let second = 0; second <= sweep_s; second++) {
      const x = Math.min(Math.round((second / sweep_s) * width), width - 1)
      context.fillStyle = colour("rule")
      context.fillRect(x, top, 1, height)
      if (!this.hasLabels || (sweep_s > 6 && second % 2)) continue
      context.fillStyle = colour("muted")
      context.textAlign = second === 0 ? "left" : second === sweep_s ? "right" : "center"
      context.fillText(`${second} s`, x, top + height + LABELS_PX - 3)
    }
  }

  drawLane(paper, lane, number, left, right) {
    const { context } = this
    const first = lane.indexAt(paper.from_s)
    if (!lane.range) return
    const ends = this.isOverlaid ? this.lanes.flatMap((each) => each.range ?? []) : lane.range
    const [low, high] = [Math.min(...ends), Math.max(...ends)]
    const height = paper.height / (this.isOverlaid ? 1 : this.lanes.length)
    const bottom = this.top + (this.isOverlaid ? 1 : number + 1) * height
    const hole_s = Math.max(HOLE_S, 1.5 * lane.period_s)
    const reach = paper.x(hole_s) + OVERLAP_PX
    let [last_s, lastX] = [-Infinity, 0]
    context.beginPath()
    for (let index = first; lane.times_s[index] <= this.pen_s; index++) {
      const time_s = lane.times_s[index]
      const x = paper.x(time_s)
      if (x < left - reach || x > right + reach) continue
      const share = Math.min(Math.max((lane.values[index] - low) / (high - low), 0), 1)
      const y = bottom - share * height
      if (time_s - last_s > hole_s || x < lastX) context.moveTo(x, y)
      else context.lineTo(x, y)
      last_s = time_s
      lastX = x
    }
    context.strokeStyle = paper.colour(this.isOverlaid ? `axis-${number}` : "tint")
    context.lineWidth = this.isOverlaid ? 1.5 : this.lanes.length > 1 ? 1 : 2
    context.lineJoin = "round"
    context.stroke()
  }

  drawMarks({ from_s, x, colour }) {
    const { context } = this
    for (const { time_s, normal } of this.beats.filter((beat) => beat.time_s >= from_s)) {
      const outline = normal ? "l-6 -12h12z" : "l-7 -7l7 -7l7 7z"
      context.fillStyle = colour(normal ? "ink" : "warning")
      context.fill(new Path2D(`M${x(time_s)} ${MARKS_PX - 3}${outline}`))
    }
  }
}
