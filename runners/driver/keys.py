"""The key of a cluster: one private file that holds a TLS key and its self-signed certificate.

The scheduler, its workers and its clients all present that certificate, and trust no other.
"""

import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import dask
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from distributed import Security

from sdipt.errors import InputError
from sdipt.runners.config import Tls

# Dask's own temporary certificate begins now, so a node whose clock is behind would refuse it.
_VALID_BEFORE = timedelta(days=7)
_VALID_AFTER = timedelta(days=3650)
_ROLES = ("client", "scheduler", "worker")


def ensure_key(file: Path) -> Tls:
    """Make a key in a file of mode 0600, unless the file is there. Then it must be this user's, and private."""
    try:
        with open(file, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as stream:
            stream.write(_new_key())
    except FileExistsError:
        if not file.is_file() or file.stat().st_uid != os.getuid() or file.stat().st_mode & 0o077:
            raise InputError(
                f"{file} is no file that only you can read, so it cannot be the key. Name another."
            ) from None
    except OSError as error:
        raise InputError(f"cannot write the cluster's key to {file}: {error.strerror}") from None
    return Tls(key=str(file.absolute()))


def key_in(folder: Path) -> Tls:
    """Give the key in a private folder, which git does not see. Both are made unless they are there."""
    folder.mkdir(mode=0o700, exist_ok=True)
    (folder / ".gitignore").write_text("*\n")
    return ensure_key(folder / "cluster.key")


def _new_key() -> bytes:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "sdipt")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - _VALID_BEFORE)
        .not_valid_after(now + _VALID_AFTER)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return private + certificate.public_bytes(pem)


def security_of(tls: Tls) -> Security:
    """Raise ``InputError`` unless the files can be used. Where only one file is named, it holds everything."""
    files = _files(tls)
    for path in files.values():
        if not os.path.isfile(path):
            raise InputError(f"there is no key or certificate at {path}")
    by_role = {f"tls_{role}_{kind}": files[kind] for role in _ROLES for kind in ("cert", "key")}
    security = Security(require_encryption=True, tls_ca_file=files["ca_file"], **by_role)
    try:
        security.get_connection_args("client")
    except OSError as error:
        raise InputError(f"cannot use {' with '.join(dict.fromkeys(files.values()))} as a key: {error}") from None
    return security


def tls_address(address: str) -> str:
    """Give the address of a scheduler for which there is a key."""
    if "://" in address and not address.startswith("tls://"):
        raise InputError(f"a key goes with an address that begins with tls://, and not with {address}")
    return "tls://" + address.removeprefix("tls://")


def lacks_a_key(address: str) -> bool:
    """Tell whether an address needs a key, and Dask's own ``distributed.comm.tls`` settings give none."""
    return address.startswith("tls://") and not dask.config.get("distributed.comm.tls.ca-file", None)


def worker_flags(tls: Tls) -> list[str]:
    """Give the words with which ``dask worker`` uses the same files."""
    return [f"--tls-{kind.replace('_', '-')}={path}" for kind, path in _files(tls).items()]


def _files(tls: Tls) -> dict[str, str]:
    cert = tls.cert or tls.key or tls.ca_file
    files = {"ca_file": tls.ca_file or cert, "cert": cert, "key": tls.key or cert}
    return {kind: os.path.abspath(os.path.expanduser(str(path))) for kind, path in files.items()}
