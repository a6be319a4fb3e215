// When the connection drops, wait for the server and reload: the page comes back as it was left.
(() => {
  // A link has done its work, and a reload must not undo what the visitor did since.
  if (new URLSearchParams(location.search).has("view")) {
    const address = new URL(location)
    address.searchParams.delete("view")
    history.replaceState(null, "", address)
  }
  let leaving = false
  addEventListener("beforeunload", () => (leaving = true))
  addEventListener("pagehide", () => (leaving = true))
  addEventListener("pageshow", (event) => event.persisted && location.reload())

  const retry = () =>
    fetch("static/js/bokeh.min.js", { method: "HEAD", cache: "no-store" }).then(
      (reply) => (reply.ok ? location.reload() : setTimeout(retry, 3000)),
      () => setTimeout(retry, 3000),
    )
  let waiting = false
  Bokeh.documents[0].on_event("connection_lost", () => {
    if (leaving || waiting) return
    waiting = true
    const banner = document.createElement("div")
    banner.role = "alert"
    banner.textContent = "The connection to the server is lost. Your work is kept; reconnecting…"
    banner.style.cssText =
      "position:fixed;inset:0 0 auto;z-index:9999;padding:14px;background:#e69f00;color:#000;" +
      "font:15px sans-serif;text-align:center"
    document.body.append(banner)
    setTimeout(retry, 1000 + 2000 * Math.random())
  })
})()
