// Changes to the views of Bokeh and Panel in the dashboard. `libraries` holds the addresses of those left out of it.

function script(src) {
  return new Promise((done) => {
    document.head.append(Object.assign(document.createElement("script"), {src, onload: done, onerror: done}))
  })
}

// A large library is fetched when a message first names a model that draws with it. That message and later ones wait,
// since a view that waited instead would be sent changes before it is drawn.
const mathjax = Bokeh.require("models/text/providers").default_provider
const absent = new Map([
  ["panel.models.plotly.PlotlyPlot", () => script(libraries.plotly)],
  ["panel.models.mathjax.MathJax", () => script(libraries.mathjax).then(() => mathjax.fetch())],
])
const connection = Bokeh.require("client/connection").ClientConnection.prototype, receive = connection._on_message
let backlog = null
connection._on_message = function (event) {
  const loads = [...absent].filter(([model]) => event.data.includes?.(model) && absent.delete(model))
  if (!loads.length && !backlog) return receive.call(this, event)
  const turn = (backlog = Promise.all([backlog, ...loads.map(([, load]) => load())]).then(async () => {
    // At a message's first frame, let the views of the one before be built.
    if (event.data.includes?.('"msgtype"')) await new Promise((next) => setTimeout(next))
    if (backlog == turn) backlog = null
    try {
      receive.call(this, event)
    } catch (error) {
      reportError(error)
    }
  }))
}

// No module here needs an import map, and the browser's own `import` compiles off the main thread and keeps the result.
window.importShim = Object.assign((url) => import(new URL(url, location)), {addImportMap() {}})

// Each view whose size changes lays out the whole page again, some 30 times as a page opens. Once a frame is enough.
const due = new Set()
function layOutSoon(root) {
  if (due.has(root)) return
  due.add(root)
  requestAnimationFrame(() => {
    due.delete(root)
    if (root.el.isConnected) root.compute_layout()
  })
}
Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype._after_resize = function () {
  layOutSoon(this.root)
}

// The frame would also discard its layout, and paint every plot again, as each of its three parts is mounted.
const react = Bokeh.require("base").default_resolver.get("panel.models.esm.ReactComponent").prototype
react.default_view.prototype._on_mounted = function () {
  this.mounted = true
  layOutSoon(this.root)
}

// Panel copies a widget's state to its model after drawing it. If the server has sent a newer value by then, the old
// one goes back as if the visitor had typed it. Here only the widget's own setter writes to the model, and at once.
const stockCode = react._render_code
react._render_code = function () {
  const setter = `(next) => {
    if (target.model.events.includes(resolvedProp)) return setValue(next)
    const made = typeof next == "function" ? next(targetModel[resolvedProp]) : next
    setValue(made)
    targetModel.setv({[resolvedProp]: made})
  }`
  return stockCode
    .call(this)
    .replace("targetModel.setv({ [resolvedProp]: value })", "")
    .replace("react_proxy.on(prop, cb, true)", "$&; cb()") // for a change that came before the widget was drawn
    .replace("return [value, setValue]", `return [value, React.useCallback(${setter}, [])]`)
}

// The plots take their colours from the theme's variables, which Material keeps in this element.
new MutationObserver((changes) => {
  if (!changes.some(({target, removedNodes}) => target.id == "global-styles-panel-mui" && removedNodes.length)) return
  for (const view of Bokeh.index.all_views()) view.request_repaint?.()
}).observe(document.head, {childList: true, subtree: true})
