from vipview.app import gallery, shell

shell.page(gallery.show)
