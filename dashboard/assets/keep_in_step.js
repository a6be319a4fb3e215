// Races between the page's drawing and the server's results.

// A control starts listening to its model a moment after it is first drawn, and misses a result
// that arrives in between. Announcing each value again, once the page is drawn, mends that.
(() => {
  const names = ["disabled", "label", "options", "start", "end", "step", "value", "variant"]
  const announce = () => {
    for (const { model } of Bokeh.index.all_views()) {
      for (const name of names) model.data?.properties?.[name]?.change.emit()
    }
  }
  const whenDrawn = () => {
    if (!Bokeh.documents[0]?.is_idle) return setTimeout(whenDrawn, 200)
    for (const delay of [300, 2000]) setTimeout(announce, delay)
  }
  whenDrawn()
})();

// A control writes each value that it draws back to its model, and a box its text when it is left.
// On a busy machine either can be seconds behind the server, and would undo what that has sent.
// So a value that the server has replaced is not let back in until the visitor works that control.
(() => {
  const { prototype } = Bokeh.require("core/has_props").HasProps
  const { setv } = prototype
  const replaced = new WeakMap()
  prototype.setv = function (changes, options) {
    const [name, ...others] = Object.keys(changes)
    if (this.properties.sx && name in this.properties && !others.length) {
      const old = replaced.get(this) ?? {}
      if (options?.sync === false) {
        replaced.set(this, { ...old, [name]: (old[name] ?? new Set()).add(this[name]) })
      } else if (old[name]?.has(changes[name])) {
        return this.properties[name].change.emit()
      }
    }
    return setv.call(this, changes, options)
  }
  const lift = (event) => {
    if (event.key == "Tab") return
    const touched = new Set(event.composedPath())
    for (const { el, model } of Bokeh.index.all_views()) {
      if (touched.has(el)) replaced.delete(model.data)
    }
  }
  for (const kind of ["pointerdown", "keydown", "input"]) document.addEventListener(kind, lift, true)
})();

// A legend can be painted after new rows have come but before their colours have. The plot paints
// again a moment later, so that one swatch is skipped, where the error would lose the whole update.
(() => {
  const { prototype } = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView
  const { draw_legend } = prototype
  prototype.draw_legend = function (...given) {
    try {
      draw_legend.apply(this, given)
    } catch (error) {
      if (!(error instanceof RangeError)) throw error
    }
  }
})();

// Bokeh lays out and paints at once when a part appears, even halfway through an update, with new
// rows in a source but not yet in its glyph. The error that follows would lose the update's rest.
(() => {
  const documents = Bokeh.require("document/document").Document.prototype
  const plots = Bokeh.require("models/plots/plot_canvas").PlotView.prototype
  const [{ apply_json_patch }, { paint }] = [documents, plots]
  let updating = false
  documents.apply_json_patch = function (...given) {
    updating = true
    try {
      apply_json_patch.apply(this, given)
    } finally {
      updating = false
    }
  }
  plots.paint = function () {
    updating ? requestAnimationFrame(() => this.request_repaint()) : paint.call(this)
  }
})();

// A table that gets rows before it is first drawn would try to scroll them, and throw.
(() => {
  const table = Bokeh.require("base").default_resolver.get("panel.models.tabulator.DataTabulator")
  const { prototype } = table.prototype.default_view
  const { restore_scroll } = prototype
  prototype.restore_scroll = function (...given) {
    if (this.tabulator) restore_scroll.apply(this, given)
  }
})();

// A title keeps painting its old text until the plot is next laid out.
(() => {
  const { prototype } = Bokeh.require("models/annotations/title").TitleView
  const { paint } = prototype
  prototype.paint = function (...given) {
    this.compute_geometry()
    paint.apply(this, given)
  }
})()
