"""The start window, the monitor and the central station."""

from drivers.discovery import FoundDevice, ScanResult
from monitor.display.bedside.window import MonitorWindow
from monitor.display.start.window import StartWindow
from monitor.display.ward.central import CentralWindow
from monitor.live.launch import SessionOptions, open_session
from monitor.live.ward.station import Station
from monitor.settings.model import Settings
from tests.emulators import broker
from tools.pictures.studio import SETTINGS, HeldBed, Studio, click, running, until

_STRAP, _OXIMETER = "Polar H10 0A1B2C3D", "Nonin3230_501"
_WARD = "rest", "mi", "arrhythmia", "rest", "long-qt", "mi", "rest", "rest"


def start(studio: Studio) -> None:
    async def scan() -> ScanResult:
        strap = FoundDevice("ble", _STRAP, f"ble:{_STRAP}", "00:00:5E:00:53:01, signal -58 dBm")
        detail = "00:00:5E:00:53:02, signal -61 dBm"
        return ScanResult([strap, FoundDevice("oximeter", _OXIMETER, _OXIMETER, detail)], [])

    window = StartWindow(Settings(), scan)
    window.show()
    until(window.scan_button.isEnabled)
    window.sources.setCurrentRow(0)
    window.patient.setText("P-017")
    studio.window("start", window)
    window.close()
    window.finish()


def rest(studio: Studio) -> None:
    bed = HeldBed("sim:rest", "bed-3")
    window = MonitorWindow(bed.session, SETTINGS, "P-017")
    with running(window):
        bed.run_to(window, 40)
        studio.window("collecting", window)
        bed.run_to(window, 400)
        studio.window("demo", window)
        click(window, "Setup")
        window.view.setup.switches["af"].click()
        bed.run_to(window, 405)
        studio.window("setup", window)


def alarm(studio: Studio) -> None:
    bed = HeldBed("sim:arrhythmia", "bed-3")
    window = MonitorWindow(bed.session, SETTINGS, "P-017")
    with running(window):
        bed.run_to(window, 338)
        click(window, "History")
        studio.window("alarm", window)


def waves(studio: Studio) -> None:
    bed = HeldBed(str(studio.data / "qtdb" / "sele0106.hea"), "sele0106")
    window = MonitorWindow(bed.session, SETTINGS)
    with running(window):
        bed.run_to(window, 460)
        click(window, "ST, QT")
        studio.window("waves", window)


def central(studio: Studio) -> None:
    sources = [f"sim:{story}?seed={n}&bed=ccu-{n}" for n, story in enumerate(_WARD, 1)]
    with broker.Mosquitto(studio.scratch) as mosquitto:
        window = CentralWindow(Station(mosquitto.url, SETTINGS), SETTINGS)
        beds = open_session(sources, SETTINGS, SessionOptions(speed=5, mqtt_url=mosquitto.url))
        with running(window), broker.running(beds):
            until(lambda: "ccu-3" in window.states and window.states["ccu-3"].now_t > 310)
            beds.set_up("ccu-8", lambda bed: bed.set_standby(True))
            until(lambda: window.states["ccu-3"].now_t > 336)
            studio.window("central", window)
