// On a phone the settings would cover the answer, so they start folded away.
if (innerWidth < 700) {
  for (const { data } of Bokeh.documents[0].all_models) {
    if (data?.properties?.sidebar_open) setTimeout(() => (data.sidebar_open = false), 100)
  }
}
