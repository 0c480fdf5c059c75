export function render({model}) {
  model.on("msg:custom", async ({filename, content}) => {
    const file = await (await fetch(`data:application/octet-stream;base64,${content}`)).blob()
    const link = Object.assign(document.createElement("a"), {href: URL.createObjectURL(file), download: filename})
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  })
}
