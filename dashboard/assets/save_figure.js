// Saves the plots in the layout tagged `tag` as one PNG, `filename`, arranged as on the screen.
const views = [...Bokeh.index.all_views()]
const layout = views.find((view) => view.model.tags?.includes(tag))
const inside = (view) => view != null && (view === layout || inside(view.parent))
const plots = views.filter((view) => view.canvas_view != null && view.frame != null && inside(view))

const whole = layout.el.getBoundingClientRect()
const scale = window.devicePixelRatio
const canvas = document.createElement("canvas")
canvas.width = whole.width * scale
canvas.height = whole.height * scale
const context = canvas.getContext("2d")
context.scale(scale, scale)
context.fillStyle = plots[0].model.background_fill_color
context.fillRect(0, 0, whole.width, whole.height)
for (const plot of plots) {
  const box = plot.el.getBoundingClientRect()
  const image = plot.export("png").canvas
  context.drawImage(image, box.left - whole.left, box.top - whole.top, box.width, box.height)
}

const link = document.createElement("a")
link.download = filename
link.href = canvas.toDataURL("image/png")
link.click()
