"""TLS, proxies and redirects, and where credentials go."""

import base64
import shutil

from fixture import FOUND, NEEDLE, RemoteTest, samples
from nginx import Nginx
from servers import Reply


class WithNginx(RemoteTest):
    @classmethod
    def setUpClass(cls):
        cls.nginx = cls.enterClassContext(Nginx(samples()))
        cls.secure = cls.nginx.secure_url + "/a.tly"

    def test_ranges(self):
        self.finds(self.nginx.url + "/a.tly")
        self.finds(self.nginx.url + "/small.tly")
        done = self.run_tally("grep", NEEDLE, self.nginx.url + "/no-ranges/a.tly")
        self.assertEqual(done.stdout, FOUND)
        self.assertIn("ignores ranges", done.stderr)

    def test_the_certificate_is_verified(self):
        self.fails(self.secure + "?SECRET", saying="a.tly: the certificate is not trusted")
        self.fails(self.secure.replace("127.0.0.1", "localhost"), saying="not trusted.*name",
                   SSL_CERT_FILE=self.nginx.certificate)
        self.fails(self.secure, saying="TLS failed.*missing", SSL_CERT_FILE="missing")

    def test_variables_name_the_authorities(self):
        self.finds(self.secure, SSL_CERT_FILE=self.nginx.certificate)
        self.finds(self.secure, CURL_CA_BUNDLE=self.nginx.certificate)
        self.finds("s3://to-https/a.tly", "--no-sign-request",
                   AWS_ENDPOINT_URL=self.nginx.secure_url, AWS_CA_BUNDLE=self.nginx.certificate)

    def test_a_redirect_may_gain_tls_but_not_lose_it(self):
        self.environment["SSL_CERT_FILE"] = self.nginx.certificate
        self.finds(self.nginx.url + "/to-https/a.tly")
        self.fails(self.nginx.secure_url + "/to-http/a.tly", saying="from HTTPS to plain HTTP")


class Routes(RemoteTest):
    def test_proxy_variables_are_honoured(self):
        proxy = self.serve()
        self.finds(self.url, http_proxy=proxy.url)
        self.assertEqual((self.server.requests, proxy.requests[0].target), ([], self.url))
        proxy.reset()
        self.finds(self.url, http_proxy=proxy.url, no_proxy="127.0.0.1")
        self.assertEqual(proxy.requests, [])
        proxy.alter = lambda *_: Reply(407)
        self.fails(self.url.replace("http", "https"), saying="the proxy answered 407",
                   https_proxy=proxy.url.replace("//", "//me:SECRET@"))
        self.fails(self.url, "--retries=0", saying="proxy",
                   http_proxy="http://me:SECRET@127.0.0.1:bad")

    def test_credentials_follow_a_redirect_only_on_their_own_host(self):
        other = self.serve()
        moves = {"/b/first": "second", "/b/second": other.url + "/a.tly?SECRET"}
        self.server.alter = lambda request, _: Reply(302, {"Location": moves[request.path]})
        self.environment = self.server.environment() | {"AWS_SESSION_TOKEN": "token"}
        basic = "Basic " + base64.b64encode(b"me:p@ss").decode()
        for url, start in [(self.server.url.replace("//", "//me:p%40ss@") + "/b/first", basic),
                           ("s3://b/first", "AWS4-HMAC-SHA256 ")]:
            self.server.reset()
            self.finds(url)
            self.assertEqual(len(self.server.requests), 4)  # Later reads go straight there.
            for request in self.server.requests:
                self.assertTrue(request.headers["authorization"].startswith(start))
        self.assertEqual({name for request in other.requests for name in request.headers},
                         {"host", "user-agent", "accept", "range", "if-match"})
        other.alter = lambda *_: Reply(403)
        self.fails("s3://b/first", saying="403 from 127.0.0.1:.* gets no credentials")

    def test_a_target_that_has_expired_is_asked_for_again(self):
        def redirect(request, _):
            target = "/a.tly?new" if request.number >= 4 else "/a.tly?old"
            if request.path == "/start":
                return Reply(307, {"Location": target})
            return request.target != target and Reply(403)
        self.server.alter = redirect
        self.finds(self.server.url + "/start")
        self.assertEqual(self.server.requests[-1].target, "/a.tly?new")

    def test_bad_redirects_are_refused(self):
        for location, saying in [("/a.tly?SECRET", "too many redirects"),
                                 (f"file://{self.folder}/a.tly", "not an http:// or https:// URL")]:
            self.server.alter = lambda *_: Reply(301, {"Location": location})
            self.fails(self.url, saying=saying)

    def test_a_url_may_be_typed_without_escapes(self):
        shutil.copy(self.folder / "a.tly", self.folder / "ü b\r\nc%.tly")
        self.finds(self.server.url + "/ü b\r\nc%25.tly#part")

    def test_mistakes_are_quoted_without_their_secrets(self):
        url = self.url.replace("//", "//me:SECRET@") + "?it's=SECRET"
        for words in [[url], [url, "list"], ["list", "--at", url, "a.tly"], ["cat", "a.tly", url],
                      ["list", "--memory=" + url], ["pack", "new.tly", url]]:
            self.assertNotIn("SECRET", self.run_tally(*words, exits=2).stderr)
