"""HTTP for downloads and webhooks: time-outs, bounded retries, a size limit, and no address in any log."""

import logging
import os
import re
import ssl
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import httpx

from shorelink.core.errors import InputError, TransientError
from shorelink.schemas.study.addresses import split_user

TIMEOUT_S = 30.0
DEADLINE_S = 900.0
RETRY_WAITS_S = (1.0, 4.0)
MAX_BYTES = 500 * 2**20

_LONGEST_WAIT_S = 30.0
_PASSING = (408, 425, 429)
_NO_ROWS = re.compile(rb"query produced no matching results", re.I)  # ERDDAP says so with a 404.
_NOT_AN_ADDRESS = "not a valid address. Percent-encode any @, /, # or ? in a password."
_ours = ContextVar("ours", default=False)

# httpx logs each request's whole address, and httpcore each redirect's. Other users of httpx keep their logs.
for _name in ("httpx", "httpcore.http11", "httpcore.http2", "httpcore.proxy"):
    logging.getLogger(_name).addFilter(lambda record: not _ours.get())


@dataclass(frozen=True)
class Answer:
    status: int
    headers: Mapping[str, str]
    body: bytes

    @property
    def is_nothing_new(self) -> bool:
        """Whether the server says that nothing has changed, or that the query has no rows."""
        return self.status in (204, 304) or (self.status in (404, 500) and bool(_NO_ROWS.search(self.body)))


def request(method: str, url: str, headers: Mapping[str, str] | None = None, json: Any = None) -> Answer:
    """A successful answer, or one of nothing new. An error gives the cause, and never the address."""
    # Such a password would be sent, as part of the path, to a host named after the user.
    if re.match(r"[^/?#]*:.*[/?#]", split_user(url.partition("://")[2])[0]):
        raise InputError(_NOT_AN_ADDRESS)
    waits = iter(RETRY_WAITS_S)
    while True:
        asked_s = 0.0
        try:
            answer = _attempt(method, url, headers or {}, json)
            if answer.status < 300 or answer.is_nothing_new:
                return answer
            if (asked := answer.headers.get("retry-after", "")).isdecimal():
                asked_s = min(float(asked), _LONGEST_WAIT_S)
            raise _refusal(answer.status)
        except TransientError as error:
            if (wait_s := next(waits, None)) is None:
                raise TransientError(f"{error.message}, in {len(RETRY_WAITS_S) + 1} tries.") from None
            time.sleep(max(wait_s, asked_s))


def _refusal(status: int) -> InputError:
    cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
    if status >= 500 or status in _PASSING:
        return TransientError(cause)
    return InputError(f"{cause}. Check the {'credentials' if status in (401, 403) else 'address'}.")


@lru_cache(maxsize=1)
def _certificates(*places: str | None) -> ssl.SSLContext:
    """Loading them takes longer than a small download. `places` are the environment's, which httpx reads itself."""
    return httpx.create_ssl_context()


def _attempt(method: str, url: str, headers: Mapping[str, str], json: Any) -> Answer:
    deadline = time.monotonic() + DEADLINE_S
    places = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    # A redirected POST would become a GET, and succeed without delivering anything.
    with (
        _private_faults(),
        httpx.Client(
            timeout=TIMEOUT_S, follow_redirects=method == "GET", verify=_certificates(*places)
        ) as client,
        client.stream(method, url, headers={"user-agent": "shorelink", **headers}, json=json) as response,
    ):
        body = bytearray()
        if response.is_success:
            declared = response.headers.get("content-length", "")
            _check_size(int(declared) if declared.isdecimal() else 0)
            for chunk in response.iter_bytes():
                body += chunk
                _check_size(len(body))
                if time.monotonic() > deadline:
                    raise TransientError(f"the download took over {DEADLINE_S:g} s")
        elif response.status_code in (404, 500):
            body += next(response.iter_bytes(4096), b"")
        return Answer(response.status_code, response.headers, bytes(body))


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES / 2**20:g} MiB. Ask for less, or use a file.")


@contextmanager
def _private_faults() -> Iterator[None]:
    """Words httpx's faults afresh, because its own messages can quote the address."""
    token = _ours.set(True)
    try:
        yield
    except httpx.TimeoutException:
        raise TransientError(f"no answer within {TIMEOUT_S:g} s") from None
    except httpx.ConnectError as error:
        if _caused_by(error, ssl.SSLCertVerificationError):
            raise InputError(
                "the server's certificate is not trusted. Set SSL_CERT_FILE to trust it."
            ) from None
        raise TransientError("the server cannot be reached") from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.LocalProtocolError, UnicodeError):
        raise InputError(_NOT_AN_ADDRESS) from None
    except httpx.TooManyRedirects:
        raise InputError("the server redirects without end. Check the address.") from None
    except httpx.HTTPError:
        raise TransientError("the connection broke") from None
    finally:
        _ours.reset(token)


def _caused_by(error: BaseException | None, kind: type[BaseException]) -> bool:
    return error is not None and (
        isinstance(error, kind) or _caused_by(error.__cause__ or error.__context__, kind)
    )
