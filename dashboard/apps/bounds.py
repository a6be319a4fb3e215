from dashboard.pages.bounds import BoundsPage
from dashboard.shell import served_page

served_page(BoundsPage).servable(title="Bounds · seiscore")
