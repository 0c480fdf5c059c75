const make = (name, properties) => Object.assign(document.createElement(name), properties)

export function render({model}) {
  const box = make("div", {className: "code"}), listing = make("pre")
  const button = make("button", {className: "button", title: "Copy the program.", ariaLive: "polite"})

  function show() {
    listing.textContent = model.text
    button.textContent = "Copy"
  }

  button.addEventListener("click", () => {
    // Unlike `navigator.clipboard`, this works on a classroom's server without HTTPS.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", `${model.text}\n`)
      event.preventDefault()
    }
    getSelection().selectAllChildren(listing)
    document.addEventListener("copy", fill)
    const copied = document.execCommand("copy")
    document.removeEventListener("copy", fill)
    if (copied) getSelection().removeAllRanges()
    button.textContent = copied ? "Copied" : "Press Ctrl-C"
  })
  button.addEventListener("blur", () => (button.textContent = "Copy"))
  model.on("text", show)
  show()
  box.append(button, listing)
  return box
}
