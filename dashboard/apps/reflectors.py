from dashboard.pages.reflectors import ReflectorsPage
from dashboard.shell import served_page

served_page(ReflectorsPage).servable(title="Reflectors · seiscore")
