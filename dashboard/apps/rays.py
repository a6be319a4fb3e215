from dashboard.pages.rays import RaysPage
from dashboard.shell import served_page

served_page(RaysPage).servable(title="Model and rays · seiscore")
