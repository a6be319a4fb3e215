from dashboard.pages.home import home_page
from dashboard.shell import site_around

site_around(home_page()).servable(title="seiscore")
