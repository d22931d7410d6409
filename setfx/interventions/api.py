from collections.abc import Callable
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from setfx.audit.services import record_look
from setfx.core.display import show
from setfx.core.roles import OPERATORS, SUPERVISORS
from setfx.interventions import services, waiting
from setfx.interventions.kinds import MOST_TRADES, plan_of
from setfx.interventions.models import Intervention, deadline_choices
from setfx.web.api.fields import Input, LineField, Reason, ReasonField, one_page
from setfx.web.api.views import Endpoint, ListEndpoint

# Each kind's draft, the keys that it needs, and those that it also takes.
_DRAFTS: dict[str, tuple[Callable[..., Intervention], set[str], set[str]]] = {
    "annul_trades": (services.annulment_of, set(), {"trades", "order"}),
    "extend": (services.extension_of, {"what", "until"}, {"text"}),
    "void_window": (services.voiding_of, {"date"}, set()),
}


class NewIntervention(Reason):
    kind = serializers.ChoiceField(list(_DRAFTS))
    trades = serializers.ListField(
        child=serializers.CharField(max_length=10),
        max_length=MOST_TRADES,
        required=False,
        help_text="For `annul_trades`: their codes.",
    )
    order = serializers.IntegerField(
        min_value=1, max_value=2**62, required=False, help_text="Or an order, for all its trades."
    )
    what = serializers.ChoiceField(deadline_choices(), required=False, help_text="For `extend`.")
    until = serializers.TimeField(input_formats=["%H:%M", "%H:%M:%S"], required=False)
    text = LineField(
        max_length=500, required=False, allow_blank=True, help_text="Announced with an extension."
    )
    date = serializers.DateField(required=False, help_text="For `void_window`.")

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        _draft, needed, optional = _DRAFTS[data["kind"]]
        faults = dict.fromkeys(needed - data.keys(), self.fields["kind"].error_messages["required"])
        stray = data.keys() - needed - optional - {"kind", "reason"}
        faults |= dict.fromkeys(stray, _("This kind of intervention has no such term."))
        if faults:
            raise serializers.ValidationError(faults)
        return data


class InterventionSerializer(serializers.ModelSerializer):
    summary = serializers.SerializerMethodField()
    proposed_by = serializers.CharField()
    decided_by = serializers.CharField(allow_null=True)
    date = serializers.DateField(source="day_id", allow_null=True)
    note = serializers.CharField(help_text="Why it was not approved.")
    # Not a `TimeField`, whose format in the schema would promise an offset.
    until = serializers.CharField(allow_null=True, help_text="Bogotá's time, as HH:MM:SS.")

    class Meta:
        model = Intervention
        fields = (
            *("id", "kind", "status", "summary", "reason", "proposed_by", "proposed_at"),
            *(
                "decided_by",
                "decided_at",
                "note",
                "trades",
                "order",
                "date",
                "what",
                "until",
                "text",
            ),
        )

    def get_summary(self, intervention: Intervention) -> str:
        return show(plan_of(intervention).summary())


class EffectSerializer(serializers.Serializer):
    area = serializers.CharField()
    what = serializers.CharField()
    before = serializers.CharField(allow_null=True)
    after = serializers.CharField(allow_null=True)


class WholeInterventionSerializer(InterventionSerializer):
    effects = serializers.SerializerMethodField(help_text="What it would change, while it waits.")

    class Meta(InterventionSerializer.Meta):
        fields = ("effects", *InterventionSerializer.Meta.fields)  # type: ignore[assignment]

    @extend_schema_field(EffectSerializer(many=True))
    def get_effects(self, intervention: Intervention) -> Any:
        plan = plan_of(intervention)
        if intervention.status != Intervention.Status.PROPOSED or services.obstacle(plan):
            return []
        named = (e._replace(area=show(e.area), what=show(e.what)) for e in plan.effects())
        return EffectSerializer(named, many=True).data


class Interventions(ListEndpoint):
    """Interventions and members' late requests, newest first. An operator proposes one."""

    readers, writers = SUPERVISORS, OPERATORS
    queryset = Intervention.objects.select_related("proposed_by", "decided_by")
    serializer_class = InterventionSerializer
    filterset_fields = ("status", "kind")

    @extend_schema(request=NewIntervention, responses={201: WholeInterventionSerializer})
    def post(self, request: Request) -> Response:
        data = self.read(NewIntervention)
        draft, reason = _DRAFTS[data.pop("kind")][0], data.pop("reason")
        proposed = services.propose(draft=draft(**data), actor=self.user, reason=reason)
        record_look(request, proposed)
        return Response(WholeInterventionSerializer(proposed).data, 201)


class OneIntervention(Endpoint):
    """One intervention, with what it would change."""

    readers = SUPERVISORS
    shows_quotes = True
    serializer_class = WholeInterventionSerializer

    def get(self, request: Request, id: int) -> Response:
        return self.answer(get_object_or_404(Intervention, pk=id))


class Approve(Endpoint):
    """Approve what somebody else proposed, which carries it out."""

    writers = OPERATORS
    serializer_class = InterventionSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        proposed = get_object_or_404(Intervention, pk=id)
        return self.answer(services.approve(intervention=proposed, actor=self.user))


class Rejection(Input):
    reason = ReasonField(required=False)


class Reject(Endpoint):
    """Reject what somebody else proposed."""

    writers = OPERATORS
    serializer_class = InterventionSerializer

    @extend_schema(request=Rejection)
    def post(self, request: Request, id: int) -> Response:
        proposed, why = get_object_or_404(Intervention, pk=id), self.read(Rejection)
        return self.answer(services.reject(intervention=proposed, actor=self.user, **why))


class Withdraw(Endpoint):
    """Take back your own proposal."""

    writers = OPERATORS
    serializer_class = InterventionSerializer

    @extend_schema(request=None)
    def post(self, request: Request, id: int) -> Response:
        proposed = get_object_or_404(Intervention, pk=id)
        return self.answer(services.withdraw(intervention=proposed, actor=self.user))


class WaitingSerializer(serializers.Serializer):
    kind = serializers.CharField(
        help_text="Such as `intervention`, `late_request`, `curve_correction` or `circular`."
    )
    id = serializers.IntegerField()
    what = serializers.SerializerMethodField()
    since = serializers.DateTimeField()
    asked_by = serializers.CharField(allow_null=True)
    url = serializers.CharField()
    can_decide = serializers.SerializerMethodField()

    def get_what(self, item: waiting.Item) -> str:
        return show(item.what)

    def get_can_decide(self, item: waiting.Item) -> bool:
        return item.can_be_decided_by(self.context["request"].user)


class Waiting(Endpoint):
    """All that waits for a second person, oldest first."""

    readers = SUPERVISORS
    serializer_class = WaitingSerializer

    @extend_schema(responses=one_page(WaitingSerializer))
    def get(self, request: Request) -> Response:
        return self.answer_all(waiting.waiting())


urlpatterns = [
    path("interventions/", Interventions.as_view()),
    path("interventions/<int:id>/", OneIntervention.as_view()),
    path("interventions/<int:id>/approve/", Approve.as_view()),
    path("interventions/<int:id>/reject/", Reject.as_view()),
    path("interventions/<int:id>/withdraw/", Withdraw.as_view()),
    path("waiting/", Waiting.as_view()),
]
