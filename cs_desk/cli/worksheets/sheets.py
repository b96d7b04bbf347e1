"""`calc` commands for the gas-cost, weather and shortfall worksheets."""

from cs_desk.cli.worksheets.building import sheet_command
from cs_desk.desk.worksheets.gas_cost import GasCostSheet
from cs_desk.desk.worksheets.gas_review import RecoverySheet, ReviewSheet
from cs_desk.desk.worksheets.heat_load_sales import HeatLoadSheet
from cs_desk.desk.worksheets.shortfall import ShortfallSheet
from cs_desk.desk.worksheets.weather import WeatherSheet
from cs_desk.desk.worksheets.weather_season import SeasonSheet

gas_cost = sheet_command(
    GasCostSheet,
    r"""cs-desk calc gas-cost --utility enertex --month 2026-07 --cost 5.00 \
            --purchased 100000 --sold 93000
        """,
)
gas_review = sheet_command(
    ReviewSheet,
    r"""cs-desk calc gas-review --utility sienergy --year 2026 --purchased 100000 \
            --cost 500000 --billed 92500 --company-use 500 --revenue 466000
        """,
)
gas_recovery = sheet_command(
    RecoverySheet,
    r"""cs-desk calc gas-recovery --utility sienergy --year 2026 --imbalance 24000 \
            --months 2026-09,8000,7600 --months 2026-10,9000
        """,
)
weather = sheet_command(
    WeatherSheet,
    r"""cs-desk calc weather --utility sienergy --month 2026-01 --zone South \
            --normal 366 --actual 300 --customers 1000 --volume 70000
        """,
)
weather_season = sheet_command(
    SeasonSheet,
    "cs-desk calc weather-season --utility sienergy --year 2026 --cycles-file season.csv",
)
weather_sales = sheet_command(
    HeatLoadSheet, "cs-desk calc weather-sales --year 2023 --to-collect 0 --keep"
)
shortfall = sheet_command(
    ShortfallSheet,
    r"""cs-desk calc shortfall --shortfall 130 --deliveries Homes,A,500 \
            --deliveries Laundry,D,200 --deliveries Kiln,interruptible,80
        """,
)
