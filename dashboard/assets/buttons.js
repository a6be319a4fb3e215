
export function render({ model, el }) {
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties)
  const bar = make("div", { className: model.outlined ? "outlined" : "" })
  const field = make("input", { readOnly: true, hidden: true, ariaLabel: "Link to this view" })
  const status = make("span", { role: "status" })
  field.onblur = () => {
    field.hidden = true
    status.textContent = ""
  }
  const own = {
    Figure: () => save(asPng(model.figure), `${model.stem}.png`),
    SVG: () => saveText(asSvg(model.figure), "image/svg+xml", `${model.stem}.svg`),
  }
  const buttons = Object.entries(model.labels).map(([textContent, title]) =>
    make("button", { textContent, title, onclick: own[textContent] ?? (() => model.send_msg(textContent)) }),
  )
  const enable = () => buttons.forEach((button) => (button.disabled = model.disabled))
  model.on("disabled", enable)
  enable()
  bar.append(status, field, ...buttons)

  model.on("msg:custom", ({ error, file, base64, report, link, warning }) => {
    status.textContent = error ?? ""
    if (file) {
      saveText(Uint8Array.from(atob(base64), (each) => each.charCodeAt(0)), "application/octet-stream", file)
    } else if (report) {
      const image = `<img alt="The page's plots" src="${asPng(model.figure)}">`
      saveText(report.replace("<!--figures-->", image), "text/html", `${model.stem}-report.html`)
    } else if (link) {
      const address = new URL(location)
      address.searchParams.set("view", link)
      field.value = address
      field.hidden = false
      field.select()
      // Browsers lend the clipboard only to loopback and HTTPS pages.
      status.textContent = `Press Ctrl+C. ${warning}`
      navigator.clipboard?.writeText(field.value).then(
        () => (status.textContent = `Copied. ${warning}`),
        () => {},
      )
    }
  })
  el.append(bar)
}
