"""Qt's metaclass does not mix with ABCMeta, so Python itself does not enforce these."""

import inspect
from importlib import import_module
from pkgutil import walk_packages

from cs_desk import gui


def test_every_finished_class_fills_in_its_abstract_methods():
    modules = [import_module(each.name) for each in walk_packages(gui.__path__, "cs_desk.gui.")]
    classes = {
        kind for module in modules for _, kind in inspect.getmembers(module, inspect.isclass)
    }
    assert not [
        f"{kind.__name__}.{name}"
        for kind in classes
        if kind.__module__.startswith("cs_desk.gui") and not kind.__subclasses__()
        for name, method in inspect.getmembers_static(kind, inspect.isfunction)
        if getattr(method, "__isabstractmethod__", False)
    ]
