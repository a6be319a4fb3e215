
export function render({ model, el }) {
  const bar = document.createElement("div")
  const field = Object.assign(document.createElement("input"), { readOnly: true, hidden: true })
  const status = document.createElement("span")
  field.ariaLabel = "Link to this view"
  status.role = "status"
  field.onblur = () => {
    field.hidden = true
    status.textContent = ""
  }
  bar.append(status, field)
  const button = (textContent, title, onclick) =>
    bar.append(Object.assign(document.createElement("button"), { textContent, title, onclick }))
  if (model.links) {
    button("Copy link", "A link to this example with its settings. It carries no files.", () =>
      model.send_msg("link"),
    )
  }
  button("SVG", "The plots as one vector figure.", () =>
    saveText(asSvg(model.figure), "image/svg+xml", `${model.stem}.svg`),
  )
  button("Report", "One HTML file: answer, figures, data, settings and what to cite.", () =>
    model.send_msg("report"),
  )

  model.on("msg:custom", ({ kind, text }) => {
    status.textContent = kind == "error" ? text : ""
    if (kind == "report") {
      const image = `<img alt="The page's plots" src="${asPng(model.figure)}">`
      saveText(text.replace(model.placeholder, image), "text/html", `${model.stem}-report.html`)
    } else if (kind == "link") {
      field.value = `${location.origin}${location.pathname}?view=${text}`
      field.hidden = false
      field.select()
      // Browsers lend the clipboard only to loopback and HTTPS pages.
      status.textContent = "Press Ctrl+C"
      navigator.clipboard?.writeText(field.value).then(
        () => (status.textContent = "Copied"),
        () => {},
      )
    }
  })
  el.append(bar)
}
