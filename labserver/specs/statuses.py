"""The HTTP status of each error, and what it means. The server and the client both read it."""

from labserver.errors import (
    AccessError,
    ConflictError,
    InputError,
    LabError,
    LabserverError,
    NotFoundError,
    QueueFullError,
    TokenError,
    TooLargeError,
)

STATUSES: dict[type[LabserverError], tuple[int, str]] = {
    TokenError: (401, "The token is missing, unknown or revoked."),
    AccessError: (403, "The token is read-only, or the Host or Origin is foreign."),
    NotFoundError: (404, "Nothing has this id."),
    ConflictError: (409, "Not possible in the present state."),
    TooLargeError: (413, "The body is too large."),
    InputError: (422, "The input was refused. `problems` names each field at fault."),
    QueueFullError: (429, "The queue is full."),
    LabError: (503, "The lab's files or its database cannot be used."),
}
