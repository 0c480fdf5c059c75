// Changes to the views of Bokeh and Panel in the dashboard. `libraries` holds the addresses of those left out of it.

const viewOf = (model) => Bokeh.require("base").default_resolver.get(model).prototype.default_view.prototype

function script(src) {
  return new Promise((done) => {
    document.head.append(Object.assign(document.createElement("script"), {src, onload: done, onerror: done}))
  })
}

// A large library is fetched when a view first needs it, and the view waits for it.
function onDemand(model, load) {
  const view = viewOf(model), initialize = view.lazy_initialize
  let loading
  view.lazy_initialize = async function () {
    await (loading ??= load(this))
    return initialize.call(this)
  }
}

onDemand("panel.models.plotly.PlotlyPlot", () => script(libraries.plotly))
onDemand("panel.models.mathjax.MathJax", (view) => script(libraries.mathjax).then(() => view.provider.fetch()))

// No module here needs an import map, and the browser's own `import` compiles off the main thread and keeps the result.
window.importShim = Object.assign((url) => import(new URL(url, location)), {addImportMap() {}})
