// The row of links to the pages. It also keeps the address up to date, and serves the Back button.

// Material menus open only on a click, so pass them the keys that open a native one.
document.addEventListener("keydown", (event) => {
  const [target] = event.composedPath()
  if (target.role == "combobox" && ["Enter", " ", "ArrowDown", "ArrowUp"].includes(event.key)) target.click()
})

const make = (name, properties) => Object.assign(document.createElement(name), properties)
const pageOf = (query) => new URLSearchParams(query).get("page")

// Each entry of the history has a name, under which the server remembers how the visitor left it.
function currentEntry() {
  if (!history.state?.entry) history.replaceState({entry: Math.random().toString(36)}, "")
  return history.state.entry
}

export function render({model, view}) {
  const first = currentEntry()
  let entry = first, timer

  function open() {
    clearTimeout(timer)
    const left = entry
    entry = currentEntry()
    model.send_msg({query: location.search, entry, left})
  }

  // Any link to a page opens in place, whether it is here or within a page.
  document.addEventListener("click", (event) => {
    const link = event.composedPath().find((element) => element.matches?.('a[href^="?page="]'))
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    if (link.search == `?page=${pageOf(location.search)}`) return // it would take the state out of the address
    history.pushState(null, "", link.search)
    open()
  })
  window.addEventListener("popstate", open)

  const nav = make("nav", {ariaLabel: "Pages"})
  for (const [name, pages] of Object.entries(model.groups)) {
    const group = nav.appendChild(make("div", {role: "group", ariaLabel: name}))
    group.append(make("small", {textContent: name, ariaHidden: true}))
    for (const [page, label] of Object.entries(pages)) {
      group.appendChild(make("a", {href: `?page=${page}`, textContent: label})).dataset.page = page
    }
  }

  const lost = make("a", {href: "", className: "lost", role: "alert"})
  lost.textContent = "The connection to the server is lost, so the plots no longer follow. Reload the page."

  function follow() {
    if (!model.query || (model.entry || first) != entry) return
    // Browsers refuse a flood of address changes, which a dragged slider would make.
    clearTimeout(timer)
    timer = setTimeout(() => history.replaceState(history.state, "", `?${model.query}`), 150)
    for (const link of nav.querySelectorAll("a")) {
      const current = link.dataset.page == pageOf(model.query)
      if (current && link.ariaCurrent != "page") {
        document.title = `${link.textContent} · Gegenbauer Explorer`
        requestAnimationFrame(() => nav.scrollTo({left: link.offsetLeft - 100}))
      }
      link.ariaCurrent = current ? "page" : null
    }
  }

  model.on(["query", "entry"], follow)
  follow()
  model.on("after_render", () => view.model.document.on_event("connection_lost", () => nav.after(lost)))
  return nav
}
