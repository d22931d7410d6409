"""Points the demo's partner systems at the simulator."""

import json
import socket

from matching.regional import services
from matching.regional.models import Partner, PartnerUser
from setfx.demo import cast
from setfx.home import Home
from setfx.members.models import User

_SYSTEMS = {
    "CL": ("Sistema de Chile (simulado)", "CLP"),
    "PE": ("Sistema del Perú (simulado)", "PEN"),
}
DESKS = {"mesa": "Mesa de dinero", "declina": "Mesa que declina", "ausente": "Mesa que no responde"}
_FILE = "demo-partners.json"


def connect(home: Home) -> list[str]:
    """Give the simulator's arguments. Its port is a free one, chosen anew at each start."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    operator = User.objects.filter(is_active=True, roles__contains=[cast.OPERATOR.role]).first()
    for code, (name, currency) in _SYSTEMS.items():
        if operator is None:
            break
        known = Partner.objects.filter(code=code).first()
        record = known or Partner(code=code, name=name, currency=currency)
        partner = services.save(
            record=record, url=f"http://127.0.0.1:{port}/", actor=operator, reason="setfx up"
        )
        for username, desk in () if known else DESKS.items():
            services.save(
                record=PartnerUser(partner=partner, username=username, name=desk), actor=operator
            )
    home.write(
        _FILE,
        json.dumps(dict(Partner.objects.filter(code__in=_SYSTEMS).values_list("code", "secret"))),
    )
    return [str(port), str(home.path / _FILE)]
