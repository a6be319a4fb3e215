// The box beside a slider has no name of its own for a screen reader, so it gets the slider's.
addEventListener("focusin", (event) => {
  const [box] = event.composedPath()
  if (box.tagName == "INPUT" && box.type == "text" && !box.ariaLabel && !box.labels.length) {
    const label = box.closest(".MuiFormLabel-root + div")?.previousElementSibling
    if (label) box.ariaLabel = label.textContent
  }
})
