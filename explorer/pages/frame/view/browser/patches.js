// Changes to the views of Bokeh and Panel in the dashboard. `libraries` holds the addresses of those left out of it,
// and `plotStyle` the text of plots.css.

function script(src) {
  return new Promise((done) => {
    document.head.append(Object.assign(document.createElement("script"), {src, onload: done, onerror: done}))
  })
}

const classOf = (model) => Bokeh.require("base").default_resolver.get(model).prototype
const PLOTLY = "panel.models.plotly.PlotlyPlot"

// Plotly is fetched when a message first names its model. That message and later ones wait, since a view that waited
// instead would be sent changes before it is drawn.
const connection = Bokeh.require("client/connection").ClientConnection.prototype, receive = connection._on_message
let plotly = null, backlog = null
connection._on_message = function (event) {
  if (!plotly && event.data.includes?.(PLOTLY)) backlog = plotly = script(libraries.plotly)
  if (!backlog) return receive.call(this, event)
  const turn = (backlog = backlog.then(async () => {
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

// Material's code is run while the server writes the document, which is what the browser asks for first.
const pull = connection._repull_session_doc
connection._repull_session_doc = function (...how) {
  setTimeout(importShim, 0, libraries.material)
  return pull.apply(this, how)
}

// MathJax is fetched when a formula is first shown and the browser has drawn the rest. Until then its place is blank.
const formula = classOf("panel.models.mathjax.MathJax").default_view.prototype, typeset = formula.render
const whenIdle = (work) => (window.requestIdleCallback ? requestIdleCallback(work, {timeout: 2000}) : setTimeout(work))
let mathjax = null
formula.render = function () {
  if (this.provider.MathJax) return typeset.call(this)
  Object.getPrototypeOf(formula).render.call(this)
  if (this.model.text) this.container.style.height = "24px" // that of one line
  mathjax ??= new Promise(whenIdle).then(() => script(libraries.mathjax)).then(() => this.provider.fetch())
  this.waiting ??= mathjax.then(() => this.el.isConnected && this.rerender_())
}

// No module here needs an import map, and the browser's own `import` compiles off the main thread and keeps the result.
window.importShim = Object.assign((url) => import(new URL(url, location)), {addImportMap() {}})

// Each view whose size changes lays out the whole page again, some 30 times as a page opens. Once a frame is enough,
// and only if a plot no longer fits, since CSS lays out all else.
const due = new Set()
const misfits = ({model, layout, bbox}) =>
  model.type == "Figure" ? layout?.bbox.width != bbox.width || layout.bbox.height != bbox.height : model.type == PLOTLY
function layOutSoon(root) {
  if (due.has(root)) return
  due.add(root)
  requestAnimationFrame(() => {
    due.delete(root)
    root.update_bbox()
    if (root.el.isConnected && [...Bokeh.index.all_views()].some(misfits)) root.compute_layout()
  })
}
Bokeh.require("models/layouts/layout_dom").LayoutDOMView.prototype._after_resize = function () {
  layOutSoon(this.root)
}

// The frame would also discard its layout, and paint every plot again, as each of its three parts is mounted.
const react = classOf("panel.models.esm.ReactComponent")
react.default_view.prototype._on_mounted = function () {
  this.mounted = true
  layOutSoon(this.root)
}
// And it would lay out the plots six times before they are on the page.
Object.defineProperty(react.default_view.prototype, "layoutable_views", {
  get() { return this.child_views.filter((view) => view.el.isConnected) },
})

// Bokeh asks the browser for a CSS variable before it uses any colour, font or width. Few of them are ever set.
const visuals = Bokeh.require("core/visuals/visual").VisualProperties.prototype, cssValue = visuals._get_css_value
const styled = new Set(plotStyle.match(/--bk-[\w-]+/g))
visuals._get_css_value = function (name) {
  return styled.has(this.css_prefix + name) ? cssValue.call(this, name) : ""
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
const ink = () => getComputedStyle(document.body).getPropertyValue("--bk-axis-label-text-color")
let painted
addEventListener("DOMContentLoaded", () => (painted = ink()))
new MutationObserver((changes) => {
  if (!changes.some(({target}) => target.id == "global-styles-panel-mui") || painted == ink()) return
  painted = ink()
  for (const view of Bokeh.index.all_views()) view.request_repaint?.()
}).observe(document.head, {childList: true, subtree: true})
