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
})()
