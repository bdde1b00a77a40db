"""Health checks written in a few words."""

from dtc_db.results import Dtc, EcuReport, HealthCheck, Outcome, State

VIN = "JTDKN3DU5A0000001"
OTHER_VIN = "JTDKN3DU7A0000002"
HOSTILE = "[bold]<script>alert(1)</script> \"q\" 'q' %_\\ \x1b[31m"

_ADDRESSES = {"skid": ("7B0", "7B8"), "eps": ("7A1", "7A9"), "radar": ("791", "799"), "power": ("7E2", "7EA")}


def ecu(name, *codes, outcome=None, protocol="kwp-toyota", **more):
    """`codes` are `Dtc` objects, or text such as "C1210" and "C12F8-12"."""
    dtcs = [
        code if isinstance(code, Dtc) else Dtc(code[:5], code[6:] or None, [State.CURRENT], f"About {code}")
        for code in codes
    ]
    outcome = Outcome(outcome or ("codes" if codes else "none"))
    return EcuReport(name, *_ADDRESSES[name], None, protocol, outcome, dtcs, **more)


def check(*ecus, vin=VIN, simulated=False):
    return HealthCheck(simulated=simulated, vehicle="toyota-hybrid", vin=vin, ecus=list(ecus))
