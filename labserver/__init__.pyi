from labserver.service.client import Client

__all__ = ["Client", "__version__"]
__version__: str
