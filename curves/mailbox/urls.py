from django.urls import path

from curves.mailbox.views import addresses, letters, usual

urlpatterns = [
    path("quote-addresses/", addresses.Addresses.as_view(), name="addresses"),
    path("quote-addresses/add/", addresses.AddAddress.as_view(), name="address-add"),
    path("quote-addresses/confirm/", addresses.ConfirmAddress.as_view(), name="address-confirm"),
    path(
        "quote-addresses/<int:pk>/remove/", addresses.RemoveAddress.as_view(), name="address-remove"
    ),
    path("usual-lines/", usual.UsualLines.as_view(), name="usual-lines"),
    path("usual-lines/add/", usual.ListLine.as_view(), name="usual-line-add"),
    path("usual-lines/<int:pk>/remove/", usual.RemoveLine.as_view(), name="usual-line-remove"),
    path("letters/<int:pk>/usual/", letters.MakeUsual.as_view(), name="letter-usual"),
    path("letters/", letters.Letters.as_view(), name="letters"),
    path("letters/drop/", letters.DropMessage.as_view(), name="letter-drop"),
    path("letters/<int:pk>/", letters.LetterPage.as_view(), name="letter"),
    path("letters/<int:pk>/original/", letters.Original.as_view(), name="letter-original"),
    path("letters/<int:pk>/confirm/", letters.ConfirmLetter.as_view(), name="letter-confirm"),
    path("letters/<int:pk>/correct/", letters.AddLetter.as_view(), name="letter-correct"),
    path("letters/<int:pk>/discard/", letters.Discard.as_view(), name="letter-discard"),
]
