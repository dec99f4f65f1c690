"""The ways in which the stand-in registry asks who is there."""
import base64
import json
import math
import secrets
import threading
from urllib.parse import parse_qs, urlsplit

SERVICE = "stand-in"


def basic(login):
    """The value of an Authorization header for a user name and a password."""
    return f"Basic {base64.b64encode(':'.join(login).encode()).decode()}"


class Basic:
    def __init__(self, login):
        self.login = login

    def challenge(self, request, _repository):
        """None for a request that may pass."""
        return None if request.headers["Authorization"] == basic(self.login) else f'Basic realm="{SERVICE}"'


class Bearer:
    """Anyone gets a token, unless there is a `login` or an `identity_token` to show.

    A token comes in the reply's `field`, and is good for `uses` requests to the repositories asked for.
    The challenge names `realm`, by default the stand-in's own /token, and a scope with these `actions`.
    """

    def __init__(self, login=None, identity_token=None, field="token", uses=math.inf, actions="pull",
                 realm=None):
        self.login, self.identity_token, self.field = login, identity_token, field
        self.uses, self.actions, self.realm = uses, actions, realm
        self.issued, self.left, self.lock = {}, {}, threading.Lock()

    def challenge(self, request, repository):
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        with self.lock:
            if scheme == "Bearer" and self.left.get(token) and repository in (None, *self.issued[token]):
                self.left[token] -= 1
                return None
        realm = self.realm or f"{'https' if request.server.tls else 'http'}://{request.headers['Host']}/token"
        return (f'Bearer realm="{realm}",service="{SERVICE}"'
                + (f',scope="repository:{repository}:{self.actions}"' if repository else "")
                + (',error="invalid_token"' if scheme == "Bearer" else ""))

    def admits(self, request, form):
        if request.command == "POST":
            return (form.get("grant_type") == ["refresh_token"] and "client_id" in form
                    and form.get("refresh_token") == [self.identity_token])
        if self.login:
            return request.headers["Authorization"] == basic(self.login)
        return not self.identity_token

    def grant(self, request):
        """The body of the token endpoint's reply, or None for a refusal."""
        form = parse_qs(request.body.decode() if request.command == "POST" else urlsplit(request.path).query)
        if form.get("service") != [SERVICE] or not self.admits(request, form):
            return None
        scopes = [scope.split(":") for scope in " ".join(form.get("scope", [])).split()]
        repositories = [each[1] for each in scopes if len(each) == 3 and "pull" in each[2].split(",")]
        token = secrets.token_urlsafe()
        with self.lock:
            self.issued[token] = repositories
            self.left[token] = self.uses
        return json.dumps({self.field: token, "expires_in": 300}).encode()
