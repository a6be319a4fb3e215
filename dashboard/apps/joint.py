from dashboard.pages.joint import JointPage
from dashboard.shell import served_page

served_page(JointPage).servable(title="Joint inversion · seiscore")
