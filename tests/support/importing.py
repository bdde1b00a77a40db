"""Small files of each importable kind, and a way to import them."""

import json
from zipfile import ZIP_DEFLATED, ZipFile

from dtc_db.definitions.loader import load_vehicle
from dtc_db.definitions.signals import decode
from dtc_db.importers.importing import import_file

DTC_LIST = 'Code,Description\nP1A10,"Pump relay, stuck"\nC1614-87,Radar silent\nB1603,K\u00fchler sensor\n'
PID_LIST = """Name,ShortName,ModeAndPID,Equation,Min Value,Max Value,Units,Header
Pack voltage,Volts,0x220101,(A*256+B)/10,0,500,V,7E4
Pack current,Amps,220101,Signed(C),-200,200,A,7E4
Pack power,kW,,val{Pack voltage}*val{Pack current}/1000,0,99,kW,7E4
"""
SIGNAL_SET = json.dumps(
    {
        "commands": [
            {
                "hdr": "7B0",
                "rax": "7B8",
                "cmd": {"21": "47"},
                "signals": [
                    {"id": "YAW_RATE", "fmt": {"bix": 16, "len": 8, "add": -128, "unit": "degrees"}},
                    {"id": "GEAR", "fmt": {"bix": 4, "len": 2, "map": {"1": {"value": "P"}}}},
                ],
            }
        ]
    }
)


def _odx_type(
    name, bits, method, kind="A_UINT32", order="true", tag="DATA-OBJECT-PROP", physical="A_FLOAT64", more=""
):
    return f"""<{tag} ID="{name}"><SHORT-NAME>{name}</SHORT-NAME><COMPU-METHOD>{method}</COMPU-METHOD>
      <DIAG-CODED-TYPE BASE-DATA-TYPE="{kind}" IS-HIGHLOW-BYTE-ORDER="{order}"
      xsi:type="STANDARD-LENGTH-TYPE">
      <BIT-LENGTH>{bits}</BIT-LENGTH></DIAG-CODED-TYPE>
  <PHYSICAL-TYPE BASE-DATA-TYPE="{physical}"/>{more}</{tag}>"""


def _odx_constant(name, byte, bits, value):
    return f"""<PARAM xsi:type="CODED-CONST"><SHORT-NAME>{name}</SHORT-NAME>
  <BYTE-POSITION>{byte}</BYTE-POSITION>
      <CODED-VALUE>{value}</CODED-VALUE>
  <DIAG-CODED-TYPE BASE-DATA-TYPE="A_UINT32" xsi:type="STANDARD-LENGTH-TYPE">
      <BIT-LENGTH>{bits}</BIT-LENGTH></DIAG-CODED-TYPE></PARAM>"""


def _odx_value(name, position=""):
    return (
        f'<PARAM xsi:type="VALUE"><SHORT-NAME>{name}</SHORT-NAME>{position}<DOP-REF ID-REF="{name}"/></PARAM>'
    )


_IDENTICAL = "<CATEGORY>IDENTICAL</CATEGORY>"
_SCALES = "<CATEGORY>{}</CATEGORY><COMPU-INTERNAL-TO-PHYS><COMPU-SCALES><COMPU-SCALE>{}</COMPU-SCALE>"
_SCALES += "</COMPU-SCALES></COMPU-INTERNAL-TO-PHYS>"
_LINEAR = _SCALES.format(
    "LINEAR",
    "<COMPU-RATIONAL-COEFFS><COMPU-NUMERATOR><V>-80</V><V>1</V></COMPU-NUMERATOR>"
    "<COMPU-DENOMINATOR><V>2</V></COMPU-DENOMINATOR></COMPU-RATIONAL-COEFFS>",
)
_NAMES = _SCALES.format(
    "TEXTTABLE",
    "<LOWER-LIMIT>2</LOWER-LIMIT><UPPER-LIMIT>2</UPPER-LIMIT><COMPU-CONST><VT>held</VT></COMPU-CONST>",
)
_DTCS = """<DTCS><DTC ID="d1"><SHORT-NAME>d1</SHORT-NAME><TROUBLE-CODE>5640839</TROUBLE-CODE>
  <TEXT>Radar silent</TEXT>
  </DTC><DTC ID="d2"><SHORT-NAME>d2</SHORT-NAME><TROUBLE-CODE>4371</TROUBLE-CODE>
  <TEXT>Cam wire</TEXT></DTC></DTCS>"""
ODX = f"""<?xml version="1.0" encoding="UTF-8"?>
<ODX MODEL-VERSION="2.2.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<DIAG-LAYER-CONTAINER ID="c"><SHORT-NAME>c</SHORT-NAME><BASE-VARIANTS><BASE-VARIANT ID="v">
<SHORT-NAME>Booster</SHORT-NAME><DIAG-DATA-DICTIONARY-SPEC>
<DTC-DOPS>{_odx_type("dtcs", 24, _IDENTICAL, tag="DTC-DOP", physical="A_UINT32", more=_DTCS)}</DTC-DOPS>
<DATA-OBJECT-PROPS>{_odx_type("temperature", 8, _LINEAR)}
{_odx_type("travel", 16, _IDENTICAL, "A_INT32", "false", physical="A_INT32")}
{_odx_type("valve", 2, _NAMES, physical="A_UNICODE2STRING")}
{_odx_type("serial", 16, _IDENTICAL, "A_ASCIISTRING", physical="A_UNICODE2STRING")}</DATA-OBJECT-PROPS>
</DIAG-DATA-DICTIONARY-SPEC><DIAG-COMMS>
<DIAG-SERVICE ID="s1"><SHORT-NAME>read</SHORT-NAME><REQUEST-REF ID-REF="q1"/>
<POS-RESPONSE-REFS><POS-RESPONSE-REF ID-REF="a1"/></POS-RESPONSE-REFS></DIAG-SERVICE>
<DIAG-SERVICE ID="s2"><SHORT-NAME>run_pump</SHORT-NAME><REQUEST-REF ID-REF="q2"/>
<POS-RESPONSE-REFS><POS-RESPONSE-REF ID-REF="a1"/></POS-RESPONSE-REFS></DIAG-SERVICE></DIAG-COMMS>
<REQUESTS><REQUEST ID="q1"><SHORT-NAME>q1</SHORT-NAME><PARAMS>{_odx_constant("sid", 0, 8, 0x22)}
{_odx_constant("did", 1, 16, 0x1234)}</PARAMS></REQUEST>
<REQUEST ID="q2"><SHORT-NAME>q2</SHORT-NAME><PARAMS>{_odx_constant("sid", 0, 8, 0x31)}
{_odx_constant("rid", 1, 24, 0x010203)}</PARAMS></REQUEST></REQUESTS>
<POS-RESPONSES><POS-RESPONSE ID="a1"><SHORT-NAME>a1</SHORT-NAME><PARAMS>{_odx_constant("sid", 0, 8, 0x62)}
{_odx_constant("did", 1, 16, 0x1234)}{_odx_value("temperature")}{_odx_value("travel")}
{_odx_value("valve", "<BYTE-POSITION>6</BYTE-POSITION><BIT-POSITION>3</BIT-POSITION>")}{_odx_value("serial")}
</PARAMS></POS-RESPONSE></POS-RESPONSES></BASE-VARIANT></BASE-VARIANTS></DIAG-LAYER-CONTAINER></ODX>"""

CDD = """<?xml version='1.0' encoding='utf-8' standalone='no'?>
<!DOCTYPE CANDELA SYSTEM 'candela.dtd'>
<CANDELA><ECUDOC>
<DEFATTS><UNSDEF id='req'><QUAL>CAN.ReqCanId</QUAL></UNSDEF><UNSDEF id='res'>
  <QUAL>CAN.ResCanId</QUAL></UNSDEF>
</DEFATTS><DATATYPES>
<LINCOMP id='temp'><NAME><TUV>T</TUV></NAME><CVALUETYPE bl='16' bo='12' enc='sgn' qty='atom'/>
 <PVALUETYPE><UNIT>degC</UNIT></PVALUETYPE><COMP f='1' div='4' o='10'/></LINCOMP>
<IDENT id='text'><NAME><TUV>S</TUV></NAME>
  <CVALUETYPE bl='8' bo='21' enc='asc' qty='field' minsz='2' maxsz='2'/>
</IDENT><IDENT id='byte'><NAME><TUV>B</TUV></NAME><CVALUETYPE bl='8' bo='21' enc='uns' qty='atom'/></IDENT>
<TEXTTBL id='flag'><NAME><TUV>F</TUV></NAME><CVALUETYPE bl='1' bo='21' enc='uns' qty='atom'/>
 <TEXTMAP s='1' e='1'><TEXT><TUV>open</TUV></TEXT></TEXTMAP></TEXTTBL></DATATYPES>
<RECORDDTPOOL><RECORDDT rtSpec='faultMemory'><CVALUETYPE bl='24'/>
 <RECORD v='9568531'><TEXT><TUV>Latch wire open</TUV></TEXT></RECORD></RECORDDT></RECORDDTPOOL>
<PROTOCOLSERVICES><PROTOCOLSERVICE id='p22'><REQ><CONSTCOMP spec='sid' v='34'/></REQ></PROTOCOLSERVICE>
 <PROTOCOLSERVICE id='p31'><REQ><CONSTCOMP spec='sid' v='49'/></REQ></PROTOCOLSERVICE></PROTOCOLSERVICES>
<DCLTMPLS><DCLSRVTMPL id='read' tmplref='p22'/><DCLSRVTMPL id='run' tmplref='p31'/></DCLTMPLS>
<ECU><QUAL>Door</QUAL><UNS attrref='req' v='1696'/><UNS attrref='res' v='1704'/><VAR><QUAL>Base</QUAL>
  <DIAGCLASS>
<DIAGINST><QUAL>Status</QUAL><SERVICE tmplref='read'/><STATICVALUE v='4660'/><SIMPLECOMPCONT>
 <DATAOBJ dtref='text'><QUAL>Serial</QUAL></DATAOBJ><GAPDATAOBJ bl='8'/>
 <DATAOBJ dtref='temp'><QUAL>Motor</QUAL></DATAOBJ>
 <STRUCT dtref='byte'><QUAL>Bits</QUAL><GAPDATAOBJ bl='2'/><DATAOBJ dtref='flag'><QUAL>Latch</QUAL></DATAOBJ>
 </STRUCT></SIMPLECOMPCONT></DIAGINST>
<DIAGINST><QUAL>Unlock</QUAL><SERVICE tmplref='run'/><STATICVALUE v='1'/><SIMPLECOMPCONT>
 <DATAOBJ dtref='byte'><QUAL>Result</QUAL></DATAOBJ></SIMPLECOMPCONT></DIAGINST>
</DIAGCLASS></VAR></ECU></ECUDOC></CANDELA>"""


def import_content(folder, content, name="list.csv", **options):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return import_file(path, **options)


def write_archive(path, members):
    with ZipFile(path, "w", ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def decoded(vehicle, ecu, data_hex):
    """Every signal of an imported ECU, decoded from one answer's data."""
    signals = load_vehicle(vehicle, imports=True).ecus[ecu].signals
    return {name: decode(signal, bytes.fromhex(data_hex)) for name, signal in signals.items()}
