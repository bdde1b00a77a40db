"""ODX files and PDX archives, read by odxtools: codes, CAN ids and the values that plain reads return."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from dtc_db.catalogue.notation import WrittenCode, parse_code
from dtc_db.definitions.address import Address
from dtc_db.errors import InputError
from dtc_db.importers.contents import (
    IDENTIFIER_BYTES,
    NO_ADDRESS,
    Contents,
    check_reads_only,
    clean,
    written_code,
)
from dtc_db.importers.guards import parsing, require_extra
from dtc_db.importers.store import CodeText

KIND = "ODX"
_WIDEST_STATE_RANGE = 16


def read_odx(path: Path, address: Address | None, *, is_archive: bool) -> Contents:
    require_extra("odxtools")
    from odxtools.database import Database

    contents = Contents(KIND)
    with parsing("PDX archive" if is_archive else "ODX file (one that refers to others needs its PDX)"):
        database = Database()
        with path.open("rb") as file:
            if is_archive:
                database.add_pdx_file(file)
            else:
                database.add_odx_file(path)
            database.refresh()
        contents.variants = [variant.short_name for variant in database.ecu_variants]
        layers = [*database.base_variants, *database.ecu_variants]
        _read_codes(layers or database.diag_layers, contents)
        for layer in layers:
            with contents.item(layer.short_name):
                _read_ecu(layer, _address(layer) or address, contents)
    # Variants inherit their services, so each of them repeats the same complaints.
    contents.skipped = list({(skip.where, skip.reason): skip for skip in contents.skipped}.values())
    return contents


def _read_codes(layers: Sequence[Any], contents: Contents) -> None:
    titles: dict[WrittenCode, dict[str, str]] = {}
    for layer in layers:
        for table in layer.diag_data_dictionary_spec.dtc_dops:
            for dtc in table.dtcs:
                with contents.item(dtc.short_name):
                    bits = table.diag_coded_type.get_static_bit_length()
                    written = written_code(dtc.trouble_code, three_bytes=bits == 24)
                    title = clean(str(dtc.text or "") or dtc.long_name or dtc.short_name)
                    shown = parse_code(dtc.display_trouble_code or "")
                    # The number is what the ECU sends, but the workshop may know the code by another name.
                    for key in {written, shown if shown and shown.code != written.code else written}:
                        titles.setdefault(key, {}).setdefault(title, layer.short_name)
    for written, layers_by_title in titles.items():
        named = [f"{title} (on {layer})" for title, layer in layers_by_title.items()]
        contents.add_code(written, CodeText("; ".join(named if len(named) > 1 else layers_by_title)))


def _address(layer: Any) -> Address | None:
    request_id, response_id = layer.get_can_receive_id(), layer.get_can_send_id()
    if request_id is None or response_id is None:
        return None
    return Address.parse(f"{request_id & 0x7FFF_FFFF:X}:{response_id & 0x7FFF_FFFF:X}")


def _read_ecu(layer: Any, address: Address | None, contents: Contents) -> None:
    if address is None:
        raise InputError(NO_ADDRESS)
    contents.add_ecu(address, layer.short_name)
    for service in layer.services:
        with contents.item(service.short_name):
            request = bytes(service.request.coded_const_prefix()) if service.request else b""
            check_reads_only(request)
            if service.request.get_static_bit_length() != 8 * len(request):
                raise InputError("its request has parameters to fill in")
            if not service.positive_responses:
                raise InputError("it has no answer")
            first_data_byte = 1 + IDENTIFIER_BYTES[request[0]]
            for parameter, byte in _values(service.positive_responses[0].parameters, -first_data_byte):
                with contents.item(f"{service.short_name}.{parameter.short_name}"):
                    label = parameter.long_name or parameter.short_name
                    fields = _layout(parameter, byte) | _conversion(parameter.dop)
                    contents.add_signal(address, request, parameter.short_name, label=label, **fields)


def _values(parameters: Sequence[Any], origin: int) -> Iterator[tuple[Any, int]]:
    """Each value parameter with its data byte, through structures."""
    from odxtools.structure import Structure

    cursor: int | None = origin
    for parameter in parameters:
        byte = cursor if parameter.byte_position is None else origin + parameter.byte_position
        if byte is None:
            raise InputError(f"{parameter.short_name} and what follows have no fixed position")
        if parameter.parameter_type == "VALUE":
            if isinstance(parameter.dop, Structure):
                yield from _values(parameter.dop.parameters, byte)
            elif byte >= 0:
                yield parameter, byte
        bits = parameter.get_static_bit_length()
        cursor = None if bits is None else byte + ((parameter.bit_position or 0) + bits + 7) // 8


def _layout(parameter: Any, byte: int) -> dict[str, object]:
    coded = getattr(parameter.dop, "diag_coded_type", None)
    is_integer = coded is not None and coded.base_data_type.value in ("A_UINT32", "A_INT32")
    if coded is None or not is_integer or coded.dct_type != "STANDARD-LENGTH-TYPE":
        raise InputError("it is not an integer of fixed length")
    if coded.bit_mask is not None or getattr(coded.base_type_encoding, "value", "NONE") not in ("NONE", "2C"):
        raise InputError("it has a bit mask or a special encoding")
    top_bit = (parameter.bit_position or 0) + coded.bit_length - 1
    return {
        "byte": byte,
        "bit": top_bit % 8,
        "bits": coded.bit_length,
        "signed": coded.base_data_type.value == "A_INT32",
        "little_endian": not coded.is_highlow_byte_order and top_bit > 7,
    }


def _conversion(dop: Any) -> dict[str, object]:
    method = dop.compu_method
    unit = dop.unit.display_name if getattr(dop, "unit", None) else ""
    if method.category.value == "IDENTICAL":
        return {"unit": unit}
    if method.category.value == "LINEAR" and method.segment.denominator:
        line = method.segment
        return {
            "scale": line.factor / line.denominator,
            "offset": line.offset / line.denominator,
            "unit": unit,
        }
    if method.category.value != "TEXTTABLE":
        raise InputError(f"its {method.category.value} conversion is not a straight line or a list of names")
    states = {}
    for scale in method.compu_internal_to_phys.compu_scales:
        with suppress(AttributeError, TypeError):  # an open range or one without a text stays a number
            lowest, highest = scale.lower_limit.value, (scale.upper_limit or scale.lower_limit).value
            for raw in range(lowest, min(highest + 1, lowest + _WIDEST_STATE_RANGE)):
                if scale.applies(raw):
                    states[str(raw)] = clean(scale.compu_const.vt)
    return {"states": states}
