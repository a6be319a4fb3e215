// Pictures of the plots in the layout that carries `tag`, arranged as they are on the screen.

function plotsTagged(tag) {
  const views = [...Bokeh.index.all_views()]
  const layout = views.find((view) => view.model.tags?.includes(tag))
  const inside = (view) => view != null && (view === layout || inside(view.parent))
  const plots = views
    .filter((view) => view.canvas_view != null && view.frame != null && inside(view))
    .map((view) => ({ view, box: view.el.getBoundingClientRect() }))
    .filter(({ box }) => box.width > 0 && box.height > 0)
  const [left, top] = ["left", "top"].map((side) => Math.min(...plots.map(({ box }) => box[side])))
  const width = Math.max(...plots.map(({ box }) => box.right)) - left
  const height = Math.max(...plots.map(({ box }) => box.bottom)) - top
  const background = plots[0]?.view.model.background_fill_color ?? "white"
  return { plots, left, top, width, height, background }
}

function asPng(tag) {
  const { plots, left, top, width, height, background } = plotsTagged(tag)
  const canvas = document.createElement("canvas")
  canvas.width = width * devicePixelRatio
  canvas.height = height * devicePixelRatio
  const context = canvas.getContext("2d")
  context.scale(devicePixelRatio, devicePixelRatio)
  context.fillStyle = background
  context.fillRect(0, 0, width, height)
  for (const { view, box } of plots) {
    const image = view.export("png").canvas
    context.drawImage(image, box.left - left, box.top - top, box.width, box.height)
  }
  return canvas.toDataURL("image/png")
}

function asSvg(tag) {
  const { plots, left, top, width, height, background } = plotsTagged(tag)
  const vectors = (view) => view.export("svg").ctx.get_serialized_svg(true)
  const parts = plots.map(
    ({ view, box }) =>
      `<g transform="translate(${box.left - left} ${box.top - top})">${vectors(view)}</g>`,
  )
  const size = `width="${width}" height="${height}"`
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}">` +
    `<rect ${size} fill="${background}"/>${parts.join("")}</svg>`
  )
}

function save(address, filename) {
  Object.assign(document.createElement("a"), { href: address, download: filename }).click()
}

function saveText(text, type, filename) {
  save(URL.createObjectURL(new Blob([text], { type })), filename)
}
