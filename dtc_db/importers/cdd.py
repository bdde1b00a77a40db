"""CANdela CDD files.

cantools converts the data types. It takes every service for a read and knows no codes, CAN ids, signs or
gaps, so those come from the document itself.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, parse, tostring

from dtc_db.definitions.address import Address
from dtc_db.errors import InputError
from dtc_db.importers.contents import IDENTIFIER_BYTES, NO_ADDRESS, Contents, clean, written_code
from dtc_db.importers.guards import parsing, require_extra
from dtc_db.importers.store import CodeText

KIND = "CDD"
_NUMBER_TYPES = ("IDENT", "LINCOMP", "TEXTTBL")


def read_cdd(path: Path, address: Address | None) -> Contents:
    require_extra("cantools")
    contents = Contents(KIND)
    with parsing("CDD file"):
        document = _Document(parse(path).getroot())
        contents.variants = [_name(variant) for variant in document.ecu.findall("VAR")]
        document.read_codes(contents)
        with contents.item(_name(document.ecu)):
            address = address or document.address()
            contents.add_ecu(address, _name(document.ecu))
            for instance in document.ecu.iter("DIAGINST"):
                with contents.item(_name(instance)):
                    document.read_signals(instance, address, contents)
    return contents


def _name(element: Element) -> str:
    return clean(element.findtext("NAME/TUV") or element.findtext("QUAL") or element.tag)


class _Document:
    def __init__(self, root: Element) -> None:
        ecu = root.find("ECUDOC/ECU")
        if ecu is None:
            raise InputError("it is a CDD file without an ECU")
        self.ecu = ecu
        self._root = root
        self._by_id = {element.attrib["id"]: element for element in root.iter() if "id" in element.attrib}
        self._conversions: dict[str, Any] = {}

    def _target(self, element: Element, attribute: str) -> Element:
        return self._by_id.get(element.get(attribute, ""), Element("missing"))

    def address(self) -> Address:
        """Only ids set on the ECU count: the template's defaults belong to no car."""
        values = {
            self._target(value, "attrref").findtext("QUAL"): int(value.get("v", "0"))
            for value in self.ecu.findall("UNS")
        }
        if not {"CAN.ReqCanId", "CAN.ResCanId"} <= values.keys():
            raise InputError(NO_ADDRESS)
        return Address.parse(f"{values['CAN.ReqCanId']:X}:{values['CAN.ResCanId']:X}")

    def read_codes(self, contents: Contents) -> None:
        for table in self._root.iter("RECORDDT"):
            if table.get("rtSpec", "faultMemory") in ("faultMemory", "obdFaultMemory"):
                three_bytes = table.find("CVALUETYPE[@bl='24']") is not None
                for record in table.findall("RECORD"):
                    with contents.item(f"record {record.get('v')}"):
                        written = written_code(int(record.attrib["v"]), three_bytes=three_bytes)
                        contents.add_code(written, CodeText(clean(record.findtext("TEXT/TUV") or "")))

    def read_signals(self, instance: Element, address: Address, contents: Contents) -> None:
        request = self._read_request(instance)
        containers = [
            container
            for container in instance.findall("SIMPLECOMPCONT")
            if self._target(container, "shproxyref").get("dest", "data") == "data"
        ]
        for value, byte, bit in self._values([part for container in containers[:1] for part in container]):
            with contents.item(f"{_name(instance)}.{_name(value)}"):
                fields = self._conversion(self._target(value, "dtref"))
                name = f"{instance.findtext('QUAL', '')} {value.findtext('QUAL', '')}"
                contents.add_signal(address, request, name, label=_name(value), byte=byte, bit=bit, **fields)

    def _read_request(self, instance: Element) -> bytes:
        identifier = instance.find("STATICVALUE")
        for service in instance.findall("SERVICE"):
            first = self._target(self._target(service, "tmplref"), "tmplref").find("REQ/CONSTCOMP")
            service_id = -1 if first is None else int(first.attrib["v"])
            if service_id in IDENTIFIER_BYTES and identifier is not None:
                return bytes([service_id]) + int(identifier.attrib["v"]).to_bytes(
                    IDENTIFIER_BYTES[service_id]
                )
        raise InputError("it has no plain read (service 01, 09, 1A, 21 or 22)")

    def _values(self, parts: list[Element]) -> Iterator[tuple[Element, int, int]]:
        """Each value with its data byte and top bit."""
        byte = 0
        for part in parts:
            inner = (
                self._target(part, "didRef").findall("STRUCTURE/*") if part.tag == "DIDDATAREF" else [part]
            )
            for value in inner or [part]:
                bits = self._bits(value)
                if bits % 8 or (value.tag == "STRUCT" and bits != 8):
                    raise InputError(f"{_name(value)} and what follows are not on byte boundaries")
                if value.tag == "DATAOBJ":
                    yield value, byte, 7
                used = 0  # a bit field is filled from its lowest bit
                for field in value if value.tag == "STRUCT" else ():
                    if field.tag in ("DATAOBJ", "GAPDATAOBJ"):
                        used += self._bits(field)
                    if field.tag == "DATAOBJ":
                        yield field, byte, used - 1
                byte += bits // 8

    def _bits(self, value: Element) -> int:
        if value.tag == "GAPDATAOBJ":
            return int(value.attrib["bl"])
        data_type = self._target(value, "dtref")
        coded = data_type.find("CVALUETYPE")
        if coded is not None and data_type.tag in _NUMBER_TYPES:
            if coded.get("qty", "atom") == "atom":
                return int(coded.attrib["bl"])
            if coded.get("minsz") == coded.get("maxsz"):
                return int(coded.attrib["bl"]) * int(coded.get("minsz", "1"))
        raise InputError(f"{_name(value)} and what follows have no fixed position")

    def _conversion(self, data_type: Element) -> dict[str, object]:
        (coded,) = data_type.findall("CVALUETYPE")
        lines = data_type.findall("COMP")
        if coded.get("qty", "atom") != "atom" or coded.get("enc") not in ("uns", "sgn") or len(lines) > 1:
            raise InputError("it is not an integer with one straight-line conversion")
        if data_type.attrib["id"] not in self._conversions:
            self._conversions[data_type.attrib["id"]] = _through_cantools(data_type)
        data = self._conversions[data_type.attrib["id"]]
        return {
            "bits": data.length,
            "signed": coded.get("enc") == "sgn",
            "little_endian": data.byte_order == "little_endian" and data.length > 8,
            "scale": data.scale / float(lines[0].get("div", "1") if lines else 1),
            "offset": data.offset,
            "unit": data.unit or "",
            "states": {str(raw): clean(str(text)) for raw, text in (data.choices or {}).items()},
        }


def _through_cantools(data_type: Element) -> Any:
    """cantools' view of one value of this type. Alone in a document, no other entry can make it give up."""
    from cantools.database.diagnostics.formats.cdd import load_string

    root = Element("CANDELA")
    document = SubElement(root, "ECUDOC")
    SubElement(document, "DATATYPES").append(data_type)
    instance = SubElement(SubElement(SubElement(SubElement(document, "ECU"), "VAR"), "DIAGCLASS"), "DIAGINST")
    SubElement(instance, "STATICVALUE", v="0")
    value = SubElement(SubElement(instance, "SIMPLECOMPCONT"), "DATAOBJ", dtref=data_type.attrib["id"])
    for named in (instance, value):
        SubElement(named, "QUAL").text = "value"
    return load_string(tostring(root, encoding="unicode")).dids[0].datas[0]
