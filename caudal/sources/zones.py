"""European bidding zones: their ENTSO-E codes, Energy-Charts names and time zones."""

from dataclasses import dataclass
from datetime import date

from caudal.catalog import SeriesSpec, day_ahead_price


@dataclass(frozen=True)
class Zone:
    """A bidding zone: an area with one price. `eic` is its Energy Identification Code.

    `code` names the series, `<code>.price`. Zones that succeeded each other share one.
    """

    code: str
    name: str
    eic: str
    timezone: str
    first_day: date = date(2015, 1, 1)
    last_day: date = date.max

    @property
    def series(self) -> SeriesSpec:
        """The zone's day-ahead price."""
        return day_ahead_price(self.code, self.timezone)


ZONES = (
    Zone("de", "DE-LU", "10Y1001A1001A82H", "Europe/Berlin", first_day=date(2018, 10, 1)),
    Zone("de", "DE-AT-LU", "10Y1001A1001A63L", "Europe/Berlin", last_day=date(2018, 9, 30)),
    Zone("pl", "PL", "10YPL-AREA-----S", "Europe/Warsaw"),
    Zone("at", "AT", "10YAT-APG------L", "Europe/Vienna", first_day=date(2018, 10, 1)),
    Zone("be", "BE", "10YBE----------2", "Europe/Brussels"),
    Zone("bg", "BG", "10YCA-BULGARIA-R", "Europe/Sofia"),
    Zone("ch", "CH", "10YCH-SWISSGRIDZ", "Europe/Zurich"),
    Zone("cz", "CZ", "10YCZ-CEPS-----N", "Europe/Prague"),
    Zone("dk1", "DK1", "10YDK-1--------W", "Europe/Copenhagen"),
    Zone("dk2", "DK2", "10YDK-2--------M", "Europe/Copenhagen"),
    Zone("ee", "EE", "10Y1001A1001A39I", "Europe/Tallinn"),
    Zone("es", "ES", "10YES-REE------0", "Europe/Madrid"),
    Zone("fi", "FI", "10YFI-1--------U", "Europe/Helsinki"),
    Zone("fr", "FR", "10YFR-RTE------C", "Europe/Paris"),
    Zone("gr", "GR", "10YGR-HTSO-----Y", "Europe/Athens"),
    Zone("hr", "HR", "10YHR-HEP------M", "Europe/Zagreb"),
    Zone("hu", "HU", "10YHU-MAVIR----U", "Europe/Budapest"),
    Zone("ie", "IE(SEM)", "10Y1001A1001A59C", "Europe/Dublin"),
    Zone("it_calabria", "IT-Calabria", "10Y1001C--00096J", "Europe/Rome"),
    Zone("it_centre_north", "IT-Centre-North", "10Y1001A1001A70O", "Europe/Rome"),
    Zone("it_centre_south", "IT-Centre-South", "10Y1001A1001A71M", "Europe/Rome"),
    Zone("it_north", "IT-North", "10Y1001A1001A73I", "Europe/Rome"),
    Zone("it_sardinia", "IT-Sardinia", "10Y1001A1001A74G", "Europe/Rome"),
    Zone("it_sicily", "IT-Sicily", "10Y1001A1001A75E", "Europe/Rome"),
    Zone("it_south", "IT-South", "10Y1001A1001A788", "Europe/Rome"),
    Zone("lt", "LT", "10YLT-1001A0008Q", "Europe/Vilnius"),
    Zone("lv", "LV", "10YLV-1001A00074", "Europe/Riga"),
    Zone("nl", "NL", "10YNL----------L", "Europe/Amsterdam"),
    Zone("no1", "NO1", "10YNO-1--------2", "Europe/Oslo"),
    Zone("no2", "NO2", "10YNO-2--------T", "Europe/Oslo"),
    Zone("no3", "NO3", "10YNO-3--------J", "Europe/Oslo"),
    Zone("no4", "NO4", "10YNO-4--------9", "Europe/Oslo"),
    Zone("no5", "NO5", "10Y1001A1001A48H", "Europe/Oslo"),
    Zone("pt", "PT", "10YPT-REN------W", "Europe/Lisbon"),
    Zone("ro", "RO", "10YRO-TEL------P", "Europe/Bucharest"),
    Zone("rs", "RS", "10YCS-SERBIATSOV", "Europe/Belgrade"),
    Zone("se1", "SE1", "10Y1001A1001A44P", "Europe/Stockholm"),
    Zone("se2", "SE2", "10Y1001A1001A45N", "Europe/Stockholm"),
    Zone("se3", "SE3", "10Y1001A1001A46L", "Europe/Stockholm"),
    Zone("se4", "SE4", "10Y1001A1001A47J", "Europe/Stockholm"),
    Zone("si", "SI", "10YSI-ELES-----O", "Europe/Ljubljana"),
    Zone("sk", "SK", "10YSK-SEPS-----K", "Europe/Bratislava"),
)


def zone_by_eic(eic: str) -> Zone | None:
    """The zone with this Energy Identification Code, if it is known."""
    return next((zone for zone in ZONES if zone.eic == eic.strip().upper()), None)


def zone_by_name(name: str) -> Zone | None:
    """The zone called `DE-LU`, `BZN|CZ` or `de`, in any case."""
    wanted = name.strip().lower().removeprefix("bzn|")
    return next((zone for zone in ZONES if wanted in (zone.name.lower(), zone.code)), None)


def zones_of(series_id: str) -> tuple[Zone, ...]:
    """The zones whose prices make up a series, newest first."""
    return tuple(zone for zone in ZONES if series_id == f"{zone.code}.price")
