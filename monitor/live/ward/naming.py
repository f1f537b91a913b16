"""A bed's name is in every topic, so it must not be the patient's."""

import logging

from drivers.address import FILE_SCHEME, parse_address
from drivers.mqtt.topics import check_bed
from monitor.common.errors import InputError

logger = logging.getLogger(__name__)

# A shorter code, such as 3, is in a bed's name by chance.
_TELLING_CODE = 4


def check_public_names(texts: dict[str, str], patient_code: str | None = None) -> None:
    """`texts` has the source of each bed, as the user wrote it."""
    code, named_by_file = (patient_code or "").casefold(), []
    for bed, text in texts.items():
        check_bed(bed)
        address = parse_address(text)
        if code in bed.casefold() and len(code) >= min(_TELLING_CODE, len(bed)):
            raise InputError(
                f"The bed's name {bed!r} would publish the patient code; give another with bed=."
            )
        if address.bed is None and address.scheme == "ble" and address.target.strip():
            raise InputError(
                f"A strap's name or address is not to be published; name the bed, as in "
                f"ble:{address.target}?bed=ccu-1."
            )
        if address.bed is None and address.scheme == "lsl":
            raise InputError(
                f"A stream's name is not to be published; name the bed, as in "
                f"lsl:{address.target}?bed=lab-1."
            )
        if address.bed is None and address.scheme == FILE_SCHEME:
            named_by_file.append(bed)
    if named_by_file:
        logger.warning(
            "The file's name %r is published as its bed's. If it tells who the patient is, "
            "add ?bed=NAME.",
            named_by_file[0],
        )
