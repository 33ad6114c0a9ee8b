// The body of a Bokeh tick formatter: `tick` and `ticks` are times in seconds.
const spacing_s = ticks.length > 1 ? ticks[1] - ticks[0] : 1
const decimals = spacing_s > 0.99 ? 0 : spacing_s > 0.099 ? 1 : 2
const time_s = Number(tick.toFixed(decimals))
const hours = Math.floor(time_s / 3600)
const minutes = String(Math.floor(time_s / 60) % 60)
const seconds = (time_s % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0")
return hours ? `${hours}:${minutes.padStart(2, "0")}:${seconds}` : `${minutes}:${seconds}`
