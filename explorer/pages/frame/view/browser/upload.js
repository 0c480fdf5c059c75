// A button that sends the start of a file to the server, and brings a refusal into view.

const make = (name, properties) => Object.assign(document.createElement(name), properties)

export function render({model}) {
  const input = make("input", {type: "file", hidden: true})
  const button = make("button", {className: "button", textContent: model.label, title: model.description})
  const refusal = make("p", {className: "notice problem", role: "alert", hidden: true})

  function explain() {
    refusal.textContent = model.helper_text
    refusal.hidden = !model.helper_text
    refusal.scrollIntoView({block: "nearest"})
  }

  button.addEventListener("click", () => input.click())
  input.addEventListener("change", () => {
    const [file] = input.files, reader = new FileReader()
    if (!file) return
    reader.onload = () => model.send_msg({name: file.name, content: reader.result.split(",")[1] ?? ""})
    reader.readAsDataURL(file.slice(0, model.most_bytes))
    input.value = "" // so that the same file can be opened again
  })
  model.on("helper_text", explain)

  const box = make("div")
  box.append(input, button, refusal)
  return box
}
