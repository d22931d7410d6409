"""The demo's regulation and circulars. None of them moves a value that today runs on."""

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta
from functools import partial
from importlib.resources import files
from typing import Any

from reports.rehearsals.services import ask_rehearsal, rehearse
from setfx.circulars.models import Circular
from setfx.circulars.registry import PARAMETERS
from setfx.circulars.regulation import ADD, AMEND, REPEAL, Change, read_articles
from setfx.circulars.services import drafts, publishing, replies
from setfx.core import clock
from setfx.core.periods import moment
from setfx.demo import cast, robots
from setfx.demo.history import Scene
from setfx.fx.business_days import ONE_DAY
from setfx.members.models import User


def found() -> None:
    adopted = clock.today().replace(day=1) - timedelta(days=400)
    text = (files("setfx.demo") / "regulation.md").read_text("utf-8")
    _approve(
        _draft(
            "Adopción del reglamento",
            "Se adopta el reglamento del sistema, cuyos artículos siguen.",
            adopted + timedelta(days=14),
            read_articles(text, "Texto original del reglamento."),
            origin=Circular.Origin.IMPORTED,
            number=1,
            published_on=adopted,
        )
    )
    _publish(
        _draft(
            "Valores de apertura",
            "El sistema abre con los horarios, los montos y los plazos de la tabla.",
            clock.today() + ONE_DAY,
            values={name: parameter.default for name, parameter in PARAMETERS.items()},
            origin=Circular.Origin.FOUNDING,
            board_minute="Acta 12",
        )
    )


def scenes(past: Sequence[date], today: date) -> list[Scene]:
    return [
        (moment(past[0], time(15)), partial(_on_limits, past[2])),
        (moment(past[1], time(15)), partial(_on_telephone_orders, past[3])),
        (moment(past[-2], time(15)), partial(_for_comments, today)),
        (moment(past[-1], time(15)), partial(_for_tomorrow, today + ONE_DAY)),
    ]


def rehearse_the_open_draft(since: date, until: date) -> None:
    draft = Circular.objects.get(stage=Circular.Stage.DRAFT, comments_until__isnull=False)
    rehearse(ask_rehearsal(circular=draft, since=since, until=until, actor=_operator()))


def _on_limits(effective_on: date) -> None:
    subject = "Cambios de cupo pedidos en horas de mercado"
    wording = (
        "Cada afiliado fija cuánto acepta negociar en el día con cada uno de los demás. En horas "
        "de mercado un cupo solo puede **cortarse** a cero; cualquier otro cambio espera al cierre."
    )
    why = "Los afiliados podrán dejar pedido un cambio, sin volver a entrar después del cierre."
    change = Change("2.2", AMEND, "Cupos de contraparte", wording, why)
    circular = _draft(subject, why, effective_on, [change], changes_limits=True)
    text = "Las áreas de riesgo deben revisar sus cupos antes de que rija la circular adjunta."
    _approve(
        _draft(subject, text, effective_on, kind=Circular.Kind.NORMATIVE, accompanies=circular)
    )
    _publish(circular)


def _on_telephone_orders(effective_on: date) -> None:
    wording = (
        "El administrador puede retirar una postura si su afiliado lo pide, y anota el motivo."
    )
    changes = [
        Change("1.3", REPEAL, explanation="Una postura dictada no deja prueba de su hora."),
        Change("2.4", ADD, "Retiro a petición", wording, "Protege a quien pierde la conexión."),
    ]
    text = (
        "## Qué cambia\n\n- Ya **no** se reciben posturas por teléfono.\n"
        "- Quien pierda la conexión puede pedir que se retiren las suyas."
    )
    _publish(_draft("Modificación de las reglas de contingencia", text, effective_on, changes))


def _for_comments(today: date) -> None:
    text = "Se propone bajar el lote a **USD 100.000**, para que negocien mesas más pequeñas."
    subject, operator = "Proyecto de modificación: un lote menor", _operator()
    circular = _draft(subject, text, today + timedelta(days=30), values={"lot": "100000"})
    publishing.open_for_comments(
        circular=circular, until=today + timedelta(days=10), actor=operator
    )
    question = "¿El cambio alcanza también a las convocatorias a precio fijo?"
    asker = User.objects.get(username="robl.trader")
    comment = replies.comment_on(circular=circular, text=question, actor=asker)
    answer = "Sí, aunque su monto mínimo sigue siendo de USD 250.000."
    replies.answer_comment(comment=comment, answer=answer, actor=operator)


def _for_tomorrow(effective_on: date) -> None:
    text = "Los aliados de Chile y Perú tendrán **90 segundos** para responder, en lugar de 60."
    subject, values = "Más tiempo para las cotizaciones regionales", {"regional_seconds": "90"}
    _publish(_draft(subject, text, effective_on, values=values), unread=(*cast.PLAYABLE, "ALIS"))


def _operator(username: str = cast.OPERATOR.username) -> User:
    return User.objects.get(username=username)


def _draft(
    subject: str,
    text: str,
    effective_on: date,
    changes: Sequence[Change] = (),
    values: Mapping[str, str] | None = None,
    **heading: Any,
) -> Circular:
    author = _operator()
    heading |= {"subject": subject, "text": text, "effective_on": effective_on}
    circular = drafts.draft_circular(signer="Gerencia general", actor=author, **heading)
    if changes:
        drafts.change_articles(circular=circular, changes=changes, actor=author)
    if values:
        drafts.set_parameters(circular=circular, values=values, actor=author)
    return circular


def _approve(circular: Circular) -> None:
    publishing.approve_circular(circular=circular, actor=_operator(cast.SECOND_OPERATOR.username))


def _publish(circular: Circular, unread: Sequence[str] = ()) -> None:
    _approve(circular)
    circular = publishing.publish_circular(circular=circular, actor=_operator())
    for each in (circular, *circular.bulletins.all()):
        for robot in robots.active().exclude(member__code__in=unread):
            replies.acknowledge(circular=each, actor=robot)
