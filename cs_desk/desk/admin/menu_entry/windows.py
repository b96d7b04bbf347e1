"""Windows: a shortcut in the Start menu."""

import os
from pathlib import Path
from subprocess import list2cmdline

from PIL import Image

from cs_desk.basics.bundled import bundled
from cs_desk.basics.home import APP_ID, data_folder


def place() -> Path:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    return roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "cs-desk.lnk"


def add(command: list[str]) -> None:
    for path in (_icon(), place()):
        path.parent.mkdir(parents=True, exist_ok=True)
    with Image.open(bundled("resources", "icons", "app.png")) as icon:
        icon.save(_icon())
    _save_shortcut(command[0], list2cmdline(command[1:]))


def remove() -> None:
    for path in (place(), _icon()):
        path.unlink(missing_ok=True)


def _icon() -> Path:
    return data_folder().absolute() / "cs-desk.ico"


def _save_shortcut(program: str, arguments: str) -> None:
    import pythoncom
    from win32com.propsys import propsys, pscon
    from win32com.shell import shell

    try:
        link = pythoncom.CoCreateInstance(
            shell.CLSID_ShellLink, None, pythoncom.CLSCTX_INPROC_SERVER, shell.IID_IShellLink
        )
        link.SetPath(program)
        link.SetArguments(arguments)
        link.SetWorkingDirectory(str(Path.home()))
        link.SetDescription("Gas billing desk")
        link.SetIconLocation(str(_icon()), 0)
        properties = link.QueryInterface(propsys.IID_IPropertyStore)
        properties.SetValue(
            pscon.PKEY_AppUserModel_ID, propsys.PROPVARIANTType(APP_ID, pythoncom.VT_LPWSTR)
        )
        properties.Commit()
        link.QueryInterface(pythoncom.IID_IPersistFile).Save(str(place()), 0)
    except pythoncom.com_error as error:
        raise OSError(0, error.strerror) from None
