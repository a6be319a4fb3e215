from dashboard.pages.pick import PickPage
from dashboard.shell import served_page

served_page(PickPage).servable(title="Pick · seiscore")
