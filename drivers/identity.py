"""The base of instruments that exist only in software."""

from qcodes.instrument import Instrument


class VirtualInstrument(Instrument):
    def get_idn(self) -> dict[str, str | None]:
        """QCoDeS would ask it over a link that it does not have."""
        model = type(self).__name__
        return {"vendor": "labserver", "model": model, "serial": None, "firmware": None}
