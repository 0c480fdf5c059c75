// The row of links to the pages. It also keeps the address up to date, and serves the Back button.

function load(src) {
  return new Promise((done) => {
    document.head.append(Object.assign(document.createElement("script"), {src, onload: done, onerror: done}))
  })
}

// Material menus open only on a click, so pass them the keys that open a native one.
document.addEventListener("keydown", (event) => {
  const [target] = event.composedPath()
  if (target.role == "combobox" && ["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)) target.click()
})

const pageOf = (query) => new URLSearchParams(query).get("page")

export function render({model, view}) {
  let latest, plotly, timer
  async function open(query) {
    latest = query
    if (model.with_surfaces.includes(pageOf(query)) && !window.Plotly) await (plotly ??= load(model.plotly))
    if (query == latest) model.send_msg({query})
  }

  const nav = document.createElement("nav")
  nav.setAttribute("aria-label", "Pages")
  for (const [page, label] of Object.entries(model.pages)) {
    const link = Object.assign(document.createElement("a"), {href: `?page=${page}`, textContent: label})
    link.dataset.page = page
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return
      event.preventDefault()
      if (page == pageOf(location.search)) return // its bare link would take the state out of the address
      clearTimeout(timer)
      history.pushState(null, "", link.search)
      open(link.search)
    })
    nav.append(link)
  }

  const lost = Object.assign(document.createElement("a"), {href: "", className: "lost", role: "alert"})
  lost.textContent = "The connection to the server is lost, so the plots no longer follow. Reload the page."

  function follow() {
    // Browsers refuse a flood of address changes, which a dragged slider would make.
    clearTimeout(timer)
    timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 150)
    for (const link of nav.children) {
      const current = link.dataset.page == pageOf(model.query)
      if (current && link.ariaCurrent != "page") {
        document.title = `${link.textContent} · Gegenbauer Explorer`
        requestAnimationFrame(() => nav.scrollTo({left: link.offsetLeft - nav.offsetLeft - 40}))
      }
      link.ariaCurrent = current ? "page" : null
    }
  }

  model.on("query", follow)
  follow()
  model.on("after_render", () => view.model.document.on_event("connection_lost", () => nav.after(lost)))
  window.addEventListener("popstate", () => open(location.search))
  if (window.innerWidth < 900) view.root.model.data.sidebar_open = false
  return nav
}
