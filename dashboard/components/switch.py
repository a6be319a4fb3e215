"""An on-off control that fits the column of controls."""

import panel_material_ui as pmui


def switch(label: str, tooltip: str) -> pmui.Switch:
    return pmui.Switch(label=label, description=tooltip, size="small", margin=(2, 0, 2, 6))
