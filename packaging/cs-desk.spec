# The PyInstaller recipe. `python scripts/package` runs it on an installed wheel of cs-desk.
import sys
import sysconfig
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from cs_desk import __version__
from cs_desk.basics.bundled import bundled
from cs_desk.desk.admin.menu_entry import WINDOWED_PROGRAM

icon = None if sys.platform == "linux" else str(bundled("resources", "icons", "app.png"))
python_license = next(
    path
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix)
    if (path := Path(folder, "LICENSE.txt")).exists()
)

analysis = Analysis(
    ["start.py"],
    # Commands, screens and a country's holidays are all imported by name.
    hiddenimports=[
        *collect_submodules("cs_desk", on_error="raise"),
        "holidays.countries.united_states",
        "_rl_accel",
    ],
    datas=[
        *collect_data_files("cs_desk"),  # tariffs, wording, fonts, icons, migrations, manual
        *collect_data_files("holidays", includes=["locale/*/LC_MESSAGES/US.mo"]),
        # Each library's license is in its metadata.
        *copy_metadata("cs-desk", recursive=True),
        *copy_metadata("psycopg", recursive=True),
        *copy_metadata("psycopg-binary"),
        (str(python_license), "licenses"),
        ("licenses", "licenses"),
    ],
    excludes=["tkinter", "setuptools", "pip", "readline", "PIL._avif"],
)
code = PYZ(analysis.pure)
programs = [
    EXE(code, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)
    for name, console in (("cs-desk", True), (WINDOWED_PROGRAM, False))
]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="cs-desk")
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="cs-desk.app",
        icon=icon,
        bundle_identifier="org.cs-desk.cs-desk",
        version=__version__,
        info_plist={"CFBundleExecutable": WINDOWED_PROGRAM, "LSBackgroundOnly": False},
    )
