from vipview.app import explore, shell

shell.page(explore.show)
