"""The demo: invented customers, served month by month through the desk's real actions."""
