from vipview.app import shell
from vipview.app.tune import page

shell.page(page.show)
