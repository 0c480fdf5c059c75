// The row of links to the pages. It also keeps the address up to date, and serves the Back button.

function load(src) {
  return new Promise((done) => {
    document.head.append(Object.assign(document.createElement("script"), {src, onload: done, onerror: done}))
  })
}

export function render({model}) {
  async function open(query) {
    const page = new URLSearchParams(query).get("page")
    if (model.with_surfaces.includes(page) && !window.Plotly) await load(model.plotly)
    model.send_msg({query})
  }

  const nav = document.createElement("nav")
  nav.setAttribute("aria-label", "Pages")
  for (const [page, label] of Object.entries(model.pages)) {
    const link = Object.assign(document.createElement("a"), {href: `?page=${page}`, textContent: label})
    link.dataset.page = page
    link.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return
      event.preventDefault()
      history.pushState(null, "", link.search)
      open(link.search)
    })
    nav.append(link)
  }

  let timer
  function follow() {
    // Browsers refuse a flood of address changes, which a dragged slider would make.
    clearTimeout(timer)
    timer = setTimeout(() => history.replaceState(null, "", `?${model.query}`), 100)
    const page = new URLSearchParams(model.query).get("page")
    for (const link of nav.children) {
      const current = link.dataset.page == page
      if (current && link.ariaCurrent != "page") {
        document.title = `${link.textContent} · Gegenbauer Explorer`
        requestAnimationFrame(() => nav.scrollTo({left: link.offsetLeft - nav.offsetLeft - 40}))
      }
      link.ariaCurrent = current ? "page" : null
    }
  }

  model.on("query", follow)
  follow()
  window.addEventListener("popstate", () => open(location.search))
  if (window.innerWidth < 900) model.send_msg({narrow: true})
  return nav
}
