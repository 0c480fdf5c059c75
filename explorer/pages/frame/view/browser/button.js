export function render({model}) {
  const button = Object.assign(document.createElement("button"), {className: "button"})
  const show = () => Object.assign(button, {textContent: model.label, title: model.description, disabled: model.disabled})
  button.addEventListener("click", () => model.send_msg({}))
  model.on(["label", "description", "disabled"], show)
  return show()
}
