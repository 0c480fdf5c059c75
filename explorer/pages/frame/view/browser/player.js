// Plays the server's reel by changing models in this browser alone. So no frame is echoed, and the server, which
// sends only what differs from its own copy, must find its own data again when it next shows something.

const within = (root, test) => [...root.references()].find(test)

// Something on screen that frames replace for a while. `mine` tells a frame from what the server has put there.
function track(read, write, frame) {
  let theirs, mine
  return {
    show(k) {
      if (mine === undefined || read() !== mine) theirs = read()
      write(frame(k, theirs))
      mine = read()
    },
    release() {
      if (mine !== undefined && read() === mine) write(theirs)
      mine = undefined
    },
  }
}

function dataTrack(source, {columns, ends}) {
  const plain = Object.entries(columns).map(([name, all]) => [name, new Float64Array(all)]) // Bokeh's cannot be cut
  const cut = (k) => plain.map(([name, all]) => [name, all.subarray(ends[k - 1] ?? 0, ends[k])])
  return track(
    () => source.data,
    (data) => source.setv({data}, {sync: false, check_eq: false}),
    (k, theirs) => {
      const data = {...theirs, ...Object.fromEntries(cut(k))}
      // Bokeh would ignore data from the server that equal the frame's, but for this extra column.
      return {...data, played: Object.values(data)[0]}
    },
  )
}

// A change of the caption's model would lay out the whole page again.
function titleTrack(caption, titles) {
  const heading = () => Bokeh.index.find_one(caption)?.shadow_el.querySelector("h2")
  return track(
    () => heading()?.firstChild,
    (text) => heading()?.replaceChildren(text),
    (k) => document.createTextNode(titles[k]),
  )
}

function tracksOf(root, {plot, titles, layers}) {
  const cell = within(root, (model) => model.css_classes?.includes(`plot-${plot}`))
  if (!cell) return [] // an excerpt may leave it out
  const {renderers} = within(cell, (model) => model.type == "Figure")
  return [titleTrack(cell.children[0], titles), ...layers.map((layer) => dataTrack(renderers[layer.place].data_source, layer))]
}

function* elements(root) {
  for (const element of (root.shadowRoot ?? root).querySelectorAll("*")) {
    yield element
    if (element.shadowRoot) yield* elements(element)
  }
}

// Moves a control's box and slider on screen only, so that their models stay as the server knows them.
function poser(control) {
  const parts = [...elements(control)], find = (selector) => parts.find((part) => part.matches(selector))
  const box = find("input:not([type=range])"), thumb = find(".MuiSlider-thumb"), rail = find(".MuiSlider-track")
  const classic = find(".noUi-target")?.noUiSlider
  return (text, share) => {
    if (!box || !(classic ?? thumb)) return // they are drawn later than the button
    box.value = text
    if (classic) classic.set(Number(text), false)
    else thumb.style.left = rail.style.width = `${100 * share}%`
  }
}

export function render({model, view}) {
  const button = Object.assign(document.createElement("button"), {className: "button", title: "Move the slider to its end."})
  let state, ticket = 0, reel = null, tracks = [], shown, request

  const slider = () => within(view.parent.model, (part) => "step" in part.properties)
  const box = () => within(view.parent.model, (part) => "value_input" in part.properties)

  function become(next) {
    state = next
    button.textContent = {stopped: "Play", waiting: "Loading…", playing: "Pause"}[state]
  }

  function release() {
    for (const each of tracks) each.release()
  }

  function stop() {
    cancelAnimationFrame(request)
    if (state == "playing") {
      box().setv({value_input: reel.texts[shown]})
      slider().setv({value: reel.values[shown]})
    }
    become("stopped")
  }

  function play() {
    release()
    tracks = reel.films.flatMap((film) => tracksOf(view.root.model, film))
    const last = reel.values.length - 1, pose = poser(view.parent.el)
    let place = Math.max(0, reel.values.findIndex((value) => value >= slider().value)) % last
    let before = performance.now()
    shown = undefined
    become("playing")

    function advance(now) {
      // After a hitch, or a while in a hidden tab, it goes on from where it was.
      place += (Math.min(Math.max(now - before, 0), 250) / (1000 * model.seconds)) * last
      before = now
      const frame = Math.min(Math.floor(place), last)
      if (frame !== shown) {
        shown = frame
        for (const each of tracks) each.show(shown)
      }
      pose(reel.texts[shown], shown / last) // at every repaint, since a late echo may have reset the box
      if (shown == last) stop()
      else request = requestAnimationFrame(advance)
    }
    advance(before)
  }

  // Whatever the visitor does next starts from the moment on screen. Only turning a surface leaves it playing.
  function interrupt(event) {
    const path = event.composedPath()
    const harmless = path.includes(button) || path.some((part) => part.classList?.contains("js-plotly-plot"))
    if (!harmless && !(event.type == "keydown" && path[0] == document.body)) stop()
  }

  button.addEventListener("click", () => {
    if (state != "stopped") return stop()
    become("waiting")
    model.send_msg({ticket: ++ticket, has_reel: reel != null})
  })
  model.on("msg:custom", (reply) => {
    if ("reel" in reply) reel = reply.reel
    if (reply.ticket != ticket || state != "waiting") return
    if (reel) play()
    else stop()
  })
  model.on("outcomes", () => {
    if (state == "playing") stop()
    release()
  })
  for (const type of ["pointerdown", "keydown"]) document.addEventListener(type, interrupt, true)
  model.on("remove", () => {
    cancelAnimationFrame(request)
    for (const type of ["pointerdown", "keydown"]) document.removeEventListener(type, interrupt, true)
  })
  become("stopped")
  return button
}
