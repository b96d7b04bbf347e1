"""Where both packaged programs begin, and each printing process that they start."""

from multiprocessing import freeze_support

freeze_support()  # a printing process does its work in here, and never returns

from cs_desk.cli.main import main  # noqa: E402

main()
