// Keeps the socket open, and hands each message to the parts of the page.
import { Channels } from "./channels.js"
import { showLimits } from "./limits.js"
import { blank, pulse, showView } from "./numbers.js"
import { Trace } from "./trace.js"
import { Trends } from "./trends.js"

// The server sends about 25 messages a second, whether or not it has data.
// Silence is counted in ticks, so that a page that was itself held up does not blame the server.
const TICK_MS = 250
const SILENT_TICKS = 6
const RETRY_MS = 500

const trace = new Trace(document.querySelector("#trace"), document.querySelector("#lone"))
const channels = new Channels()
const trends = new Trends(document.querySelector("#trends"))
let view = null
let isBlank = false
let quietTicks = 0

function lose() {
  isBlank = true
  blank()
  showLimits(null)
}

function take(message) {
  quietTicks = 0
  if (message.view || isBlank) {
    view = message.view ?? view
    isBlank = false
    channels.show(view)
    showView(view)
    showLimits(view.settings)
  }
  if (view.channels.length) channels.take(message, view)
  else trace.take(message, view.signal, view.panels.includes("spo2"))
  if (message.beats.length && !message.afresh) pulse()
  trends.take(message, view)
}

function connect() {
  const socket = new WebSocket(`ws://${location.host}/feed`)
  socket.onopen = () => trends.clear()
  socket.onmessage = ({ data }) => {
    // The server sends no more until it has this answer.
    socket.send("more")
    take(JSON.parse(data))
  }
  socket.onclose = () => {
    lose()
    setTimeout(connect, RETRY_MS)
  }
}

setInterval(() => ++quietTicks === SILENT_TICKS && lose(), TICK_MS)
connect()
