from dashboard.pages.refractors import RefractorsPage
from dashboard.shell import served_page

served_page(RefractorsPage).servable(title="Dipping refractors · seiscore")
