from labserver.model import Model
from labserver.service.client import Client

__all__ = ["Client", "Model", "__version__"]
__version__: str
