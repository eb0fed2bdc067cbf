from vipview.app import landscapes, shell

shell.page(landscapes.show)
