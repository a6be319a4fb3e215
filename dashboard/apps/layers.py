from dashboard.pages.layers import LayersPage
from dashboard.shell import served_page

served_page(LayersPage).servable(title="Layers and amplitudes · seiscore")
