// For a board with several channels: a strip of trace for each, and a rate for each further heart.
import { showPanels, write } from "./numbers.js"
import { Trace } from "./trace.js"

const section = document.querySelector("#trace")
const firstRate = document.querySelector("#rate")

function copy(template, { name }) {
  const element = document.querySelector(template).content.firstElementChild.cloneNode(true)
  element.dataset.channel = name
  return element
}

// A second lead has a tint of its own, which ties its trace to its rate.
function showName(element, channel) {
  element.dataset.tint = channel ? channel.signal + (channel.name === channel.signal ? "" : "2") : ""
  write(element.querySelector(".channel"), channel?.label ?? "")
}

function showState(element, banner) {
  element.dataset.level = banner.level
  write(element.querySelector(".state"), banner.level === "calm" ? "" : banner.words)
}

export class Channels {
  parts = []
  names = ""

  show({ channels, is_live }) {
    const names = channels.map(({ name }) => name).join()
    if (names !== this.names) this.build(channels)
    this.names = names
    // The seconds stand under the lowest trace. A channel whose samples the line has no room for has none.
    const lowest = channels.findLastIndex(({ panels }) => panels.includes("trace"))
    this.parts.forEach(({ strip, tile, trace }, number) => {
      const channel = channels[number]
      strip.classList.toggle("lowest", number === lowest)
      trace.showLabels(number === lowest)
      for (const element of [strip, tile]) if (element?.dataset.channel) showPanels(channel, element)
      // A broken link is no channel's own trouble. A heart's state stands beside its rate.
      showState(tile ?? strip, is_live ? channel.banner : { level: "calm" })
    })
  }

  build(channels) {
    for (const { trace } of this.parts) trace.close()
    for (const element of document.querySelectorAll("[data-channel]")) element.remove()
    document.body.classList.toggle("several", channels.length > 0)
    showName(firstRate, channels[0])
    for (const element of document.querySelectorAll(".first")) write(element, channels[0]?.label ?? "")
    write(firstRate.querySelector(".state"), "")
    this.parts = channels.map((channel, number) => {
      const strip = copy("#strip", channel)
      const tile = channel.panels.includes("heart") ? (number ? copy("#further-rate", channel) : firstRate) : null
      for (const element of [strip, tile]) if (element) showName(element, channel)
      strip.querySelector("canvas").ariaLabel = `The sweeping trace of ${channel.label}`
      section.append(strip)
      const isMotion = channel.signal === "motion"
      const options = { hasMarks: !isMotion, isOverlaid: isMotion }
      return { strip, tile, trace: new Trace(section, strip, options) }
    })
    firstRate.after(...this.parts.slice(1).flatMap(({ tile }) => tile ?? []))
  }

  take(message, { channels }) {
    this.parts.forEach(({ trace }, number) => {
      const { name, signal, has_red } = channels[number]
      trace.take({ ...(number ? message.further[name] : message), afresh: message.afresh }, signal, has_red)
    })
  }
}
