"""The base of instruments that exist only in software."""

from qcodes.instrument import Instrument


class VirtualInstrument(Instrument):
    def get_idn(self) -> dict[str, str | None]:
        """A fixed identity, since QCoDeS would ask over a link that does not exist."""
        model = type(self).__name__
        return {"vendor": "labserver", "model": model, "serial": None, "firmware": None}
