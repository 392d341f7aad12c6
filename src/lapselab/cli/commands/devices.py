"""`lapselab devices`: what a live trial could use, and the settings that choose it. It opens none of them."""

import argparse
import re
import textwrap
import time
from collections.abc import Iterator, Sequence

from lapselab.core.errors import LapselabError, import_extra
from lapselab.core.text import pasteable
from lapselab.experiments.overrides import in_quotes, without_interpolation
from lapselab.sensors.brainflow_layout import find_layout
from lapselab.sensors.brainflow_session import library
from lapselab.sensors.lsl import PUPIL_CAPTURE, PUPILLOMETRY_ONLY, TYPES, usual_name, usual_type
from lapselab.sensors.lsl_link import Finder, Offer, printable

PRESETS = {
    ("BAlert", "eeg"): "lsl_balert",
    ("Muse", "eeg"): "lsl_muse",
    ("Tobii", "pupil"): "lsl_tobii",
    (PUPIL_CAPTURE, "pupil"): "lsl_pupil_labs",
    (PUPILLOMETRY_ONLY, "pupil"): "lsl_pupil_labs",
}
PORT_USES = (
    ("sensors=mindwave", "sensors.eeg.port"),
    ("sensors=mindwave sensors.eeg.dongle=true", "sensors.eeg.port"),
    ("sensors=shimmer", "sensors.eda.port"),
    ("sensors=brainflow sensors.eeg.board=NAME", "sensors.eeg.serial_port"),
)


def show(command: str, arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        f"lapselab {command}", description="List LSL streams, serial ports and BrainFlow's boards."
    )
    parser.add_argument(
        "--wait", type=float, default=1.5, metavar="SECONDS", help="how long to look for streams"
    )
    wait_s = parser.parse_args(arguments).wait
    if not 0 < wait_s <= 600:
        raise LapselabError("--wait must be above 0 and at most 600 seconds.")
    for title, lines in (
        ("LSL streams", _streams(wait_s)),
        ("Serial ports", _ports()),
        ("Boards that BrainFlow can drive (not searched for)", _boards()),
    ):
        print(title, flush=True)
        try:
            for line in lines:
                print(" ", printable(line))
        except LapselabError as error:
            print(" ", error)


def _streams(wait_s: float) -> Iterator[str]:
    finder = Finder()
    time.sleep(wait_s)
    offers = finder.offers()
    for offer in offers:
        rate = f"{offer.rate_hz:g} Hz" if offer.rate_hz else "irregular"
        yield f"{offer}: {offer.n_channels} channel{'s' * (offer.n_channels != 1)}, {rate}"
        yield "    " + choice(offer, offers)
    if not offers:
        yield "None. Start the sender, check the network and the firewall, or look for longer with --wait."


def choice(offer: Offer, offers: Sequence[Offer]) -> str:
    """The settings of `lapselab live` that select a stream."""
    kind = next((kind for kind, types in TYPES.items() if usual_type(offer) in types), None)
    is_markers = offer.is_text or offer.type.lower() == "markers"
    key = "markers" if is_markers else f"sensors.{kind or 'eeg'}"
    preset = "lsl" if is_markers else PRESETS.get((usual_name(offer), kind or ""), "lsl")
    words = [f"{key.replace('.', '/')}={preset}", _setting(f"{key}.name", offer.name)]
    namesakes = [other for other in offers if other.name == offer.name and other != offer]
    if any(other.type == offer.type for other in namesakes):
        words.append(_setting(f"{key}.source_id", offer.source_id))
    elif namesakes and preset == "lsl":
        words.append(_setting(f"{key}.type", offer.type))
    return " ".join(words) + ("" if kind or is_markers else "  # if it is EEG; or write eda or pupil for eeg")


def _ports() -> Iterator[str]:
    ports = sorted(import_extra("serial.tools.list_ports", "serial").comports())
    for port in ports:
        yield f"{port.device}: {port.description}"
        for words, key in PORT_USES:
            yield f"    {words} {_setting(key, port.device)}"
    if not ports:
        yield "None. Pair or plug in the device first."


def _boards() -> Iterator[str]:
    brainflow = library()
    for kind in ("eeg", "eda"):
        names = []
        for board in brainflow.BoardIds:
            try:
                if find_layout(int(board), kind, None, None):
                    names.append(board.name.lower().replace("_board", ""))
            except (
                LapselabError,
                brainflow.BrainFlowError,
            ):  # Relays and players have no layout of their own.
                continue
        yield f"sensors/{kind}=brainflow sensors.{kind}.board=NAME"
        yield from textwrap.wrap(
            " ".join(sorted(names)), 100, initial_indent="    ", subsequent_indent="    "
        )


def _setting(key: str, value: str) -> str:
    """Quoted for Hydra and for the shell, so that pasting it runs nothing that a sender chose."""
    is_keyword = value.lower() in ("null", "true", "false", "inf", "nan")
    if re.fullmatch(r"[A-Za-z/][\w/.-]*", value, re.ASCII) and not is_keyword:
        return f"{key}={value}"
    return pasteable(f"{key}={in_quotes(without_interpolation(value))}")
