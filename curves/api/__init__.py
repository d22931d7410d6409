"""The curve's routes in the API."""

from django.urls import path

from curves.api import challenges, published, staff, submissions

urlpatterns = [
    path("curve-submissions/overdue/", staff.Overdues.as_view()),
    path("curve-submissions/overdue/<int:id>/propose/", staff.ProposeOverdue.as_view()),
    path("curve-offers/", staff.Offers.as_view()),
    path("curve-offers/<int:id>/propose/", staff.ProposeOffered.as_view()),
    path("curve-offers/<int:id>/decline/", staff.DeclineOffered.as_view()),
    path("curve-submissions/", submissions.Submissions.as_view()),
    path("curve-submissions/check/", submissions.Check.as_view()),
    path("curve-submissions/standing/", submissions.Standing.as_view()),
    path("curve-submissions/relayed/", submissions.Relayed.as_view()),
    path("curve-participation/", submissions.Participation.as_view()),
    path("curve-methodology/", published.Methodology.as_view()),
    path("curve-challenges/", challenges.Challenges.as_view()),
    path("curve-challenges/<int:id>/uphold/", challenges.Uphold.as_view()),
    path("curves/<date:date>/challenges/", challenges.OfACurve.as_view()),
    path("curves/", published.Curves.as_view()),
    path("curves/<date:date>/", published.Curve.as_view()),
    path("curves/<date:date>/evidence/", staff.CurveEvidence.as_view()),
    path("curves/<date:date>/corrections/", staff.Corrections.as_view()),
    path("curve-corrections/<int:id>/approve/", staff.Approve.as_view()),
    path("curve-corrections/<int:id>/reject/", staff.Reject.as_view()),
]
