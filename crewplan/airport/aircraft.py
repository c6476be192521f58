"""Body and wake class by aircraft type: IATA and ICAO codes, and family names such as A320 or 737-800."""

import re
from typing import Literal, NamedTuple


class Aircraft(NamedTuple):
    """An aircraft type's body and wake class.

    `wake` is by take-off mass: L up to 7 t, H from 136 t, M between, and J for the A380.
    """

    body: Literal["narrow", "wide"]
    wake: Literal["L", "M", "H", "J"]


_PATTERNS = {
    Aircraft("wide", "J"): r"A?38[08F]",
    Aircraft("wide", "H"): (
        r"A?(30[06B]|31[023FXY]|33[0-9EFHLX]|34[02356]|35[019FK])|AB[346FXY]|B?7[4678][0-9A-Z]"
        r"|MD11F?|M1[1FM]|DC10|D1[01CFM]|L101|IL(76|86|96)|I9[36]|A124"
    ),
    Aircraft("narrow", "M"): (
        r"A?(31[89ABN]|32[0-9ABNQSXF]|22[013])|A(19|20|21)N|BCS[13]|CS[13]|B?7[1235][0-9A-Z]|B3[789X]M|7M[789J]"
        r"|MD[89][0-9]|M[89][0-9]|E1[3479][05]|E[279][059]|E75[LS]|E7W|E29[05]|29[05]|ER[34DJ]|EMJ|E120|EM2"
        r"|CRJ[1279X]?|CRJ(100|200|700|900|1000)|CR[1279K]|AT[457R]|AT[47][2-6]|ATR[47]2|DH[1-48]|DH8[A-D]|Q400"
        r"|F(50|70|100)|SF34?|SB20|SU9|SU95|C?919|C?909|ARJ21|AJ27|B46[123]|RJ(70|85|1H)"
    ),
    Aircraft("narrow", "L"): r"C172|C208|CN[12AC]|PC12|PL2|DHC6|DHT|BN2P|BNI|BE20|D228|D28|L410|L4T",
}
_MAKER = re.compile(r"^(AIRBUS|BOEING|EMBRAER|BOMBARDIER)\s*")
_VARIANT = re.compile(r"([-/ ].*|NEO|CEO|MAX.*|ER|LR|XLR|F)$")


def aircraft_of(type_code: str | None) -> Aircraft | None:
    """The type's classes, or None if we do not know it. The caller then asks the user, or warns."""
    name = _MAKER.sub("", (type_code or "").strip().upper())
    joined = re.sub(r"^([A-Z]+)[- ]", r"\1", name)
    for code in (name, joined, _VARIANT.sub("", joined)):
        for aircraft, pattern in _PATTERNS.items():
            if re.fullmatch(pattern, code):
                return aircraft
    return None
