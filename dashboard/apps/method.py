from dashboard.shell import served_plain_page

served_plain_page().servable(title="seiscore")
