from django.urls import path

from labvalid.accounts.views import administration, entry, own

urlpatterns = [
    path("setup/<slug:token>/", entry.set_up, name="set_up"),
    path("welcome/<slug:token>/", entry.password_set, name="password_set"),
    path("sign-in/", entry.sign_in, name="sign_in"),
    path("sign-out/", entry.sign_out, name="sign_out"),
    path("language/", entry.set_language, name="set_language"),
    path("account/", own.account, name="account"),
    path("account/authenticator/", own.authenticator, name="authenticator"),
    path("account/own-certificate/", own.own_certificate, name="own_certificate"),
    path("account/laboratory-certificate/", own.laboratory_certificate, name="laboratory_certificate"),
    path("account/tokens/new/", own.token_create, name="token_create"),
    path("tokens/<int:pk>/revoke/", own.token_revoke, name="token_revoke"),
    path("authority.pem", own.authority, name="authority"),
    path("people/", administration.people, name="people"),
    path("people/new/", administration.person_invite, name="person_invite"),
    path("people/<int:pk>/", administration.person_edit, name="person_edit"),
    path("people/<int:pk>/reset/", administration.password_reset, name="password_reset"),
    path("laboratory/", administration.laboratory, name="laboratory"),
    path("issuers/", administration.issuers, name="issuers"),
    path("issuers/<int:pk>/", administration.issuer_accept, name="issuer_accept"),
]
