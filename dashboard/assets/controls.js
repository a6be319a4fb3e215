// Mends to the controls, once per window: a notebook may hold several pages.
if (!window.seiscoreControls) {
  window.seiscoreControls = true
  const on = (kind, mend) => addEventListener(kind, (e) => mend(e.composedPath()[0], e), true)

  // The box beside a slider has no name of its own for a screen reader, so it gets the slider's.
  on("focusin", (box) => {
    if (box.tagName == "INPUT" && box.type == "text" && !box.ariaLabel && !box.labels.length) {
      const label = box.closest(".MuiFormLabel-root + div")?.previousElementSibling
      if (label) box.ariaLabel = label.textContent
    }
  })

  // After Enter a number box takes itself for left, and would ignore the next number typed in it.
  on("keyup", (box, { key }) => {
    if (key == "Enter" && box.matches?.("input.MuiInputBase-input")) {
      box.blur()
      box.focus()
      box.select()
    }
  })

  // A table would keep Tab to itself at its first and last editable cell.
  on("keydown", (box, event) => {
    const cell = event.key == "Tab" && box.closest?.(".tabulator-cell")
    const holder = cell && cell.closest(".tabulator-tableholder")
    if (!holder) return
    const cells = [...holder.querySelectorAll(".tabulator-cell[tabindex]")]
    if (cell != cells.at(event.shiftKey ? 0 : -1)) return
    event.stopPropagation()
    if (event.shiftKey) holder.focus()
  })

  // An empty file is never sent. As one empty line it reaches the reader, which names it.
  on("input", (input) => {
    if (input.type != "file" || [...input.files].every(({ size }) => size)) return
    const chosen = new DataTransfer()
    for (const file of input.files) chosen.items.add(file.size ? file : new File(["\n"], file.name))
    input.files = chosen.files
  })
}
