from vipview.app import lessons, shell

shell.page(lessons.show)
