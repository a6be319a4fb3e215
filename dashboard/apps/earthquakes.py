from dashboard.pages.earthquakes import EarthquakesPage
from dashboard.shell import served_page

served_page(EarthquakesPage).servable(title="Earthquakes · seiscore")
