"""Settings, credentials and listings, against a server that only records the signatures."""

import json
import re
import shutil

from fixture import FOUND, NEEDLE, RemoteTest, samples
from servers import Reply, clean_environment

OBJECT = "s3://logs/a.tly"


def error(status, **fields):
    text = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return Reply(status, body=f"<Error>{text}<Message>SECRET</Message></Error>".encode())


class S3(RemoteTest):
    def setUp(self):
        super().setUp()
        self.put("a.tly")
        self.environment = clean_environment(
            AWS_ENDPOINT_URL=self.server.url, HOME=str(self.folder), AWS_CONFIG_FILE="",
            AWS_SHARED_CREDENTIALS_FILE="")
        self.write("credentials",
                   "[default]\naws_access_key_id=filed\naws_secret_access_key=SECRET")

    def put(self, key):
        (self.folder / "logs" / key).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(samples() / "small.tly", self.folder / "logs" / key)

    def write(self, name, text, encoding="utf-8"):
        (self.folder / ".aws").mkdir(exist_ok=True)
        (self.folder / ".aws" / name).write_bytes(text.encode(encoding))

    def signer(self, **variables):
        """The key's id and the region with which a search ends."""
        self.finds(OBJECT, **variables)
        authorization = self.server.requests[-1].headers["authorization"]
        return re.search(r"Credential=(\w+)/\d+/([^/]+)/s3/", authorization).groups()

    def test_variables_come_before_files(self):
        self.assertEqual(self.signer(), ("filed", "us-east-1"))
        self.write("config", "[default]\nregion=one\n[profile p]\nregion=two\n"
                             "aws_access_key_id=configured\naws_secret_access_key=SECRET\n")
        self.assertEqual(self.signer(), ("filed", "one"))
        self.assertEqual(self.signer(AWS_PROFILE="p"), ("configured", "two"))
        self.assertEqual(self.signer(AWS_ACCESS_KEY_ID="set", AWS_SECRET_ACCESS_KEY="SECRET",
                                     AWS_SESSION_TOKEN="token", AWS_DEFAULT_REGION="three"),
                         ("set", "three"))
        self.assertEqual(self.server.requests[-1].headers["x-amz-security-token"], "token")

    def test_files_may_be_saved_in_any_usual_way(self):
        text = "[default]\r\n\r\naws_access_key_id = saved\r\naws_secret_access_key = SECRET\r\n"
        for encoding in ["utf-8-sig", "utf-16"]:
            self.write("credentials", text, encoding)
            self.assertEqual(self.signer()[0], "saved")
        self.write("credentials", text.replace("\n", ""))
        self.fails(OBJECT, saying="credentials: line 1 has a CR alone")

    def test_the_config_file_may_name_the_endpoint(self):
        other = self.serve()
        # With no AWS_ENDPOINT_URL, a fault here would lead to Amazon. The proxy would stop that.
        variables = {"AWS_ENDPOINT_URL": "", "https_proxy": "http://127.0.0.1:1"}
        profile = f"[default]\nendpoint_url = {other.url}\n"
        self.write("config", profile)
        self.finds(OBJECT, **variables)
        self.write("config", f"{profile}services = s\n[services s]\ns3 =\n"
                             f"  endpoint_url = {self.server.url}\n")
        self.finds(OBJECT, **variables)
        self.assertEqual((len(other.requests), len(self.server.requests)), (2, 2))

    def test_a_credential_process_is_run_once_and_again_when_its_keys_expire(self):
        self.write("credentials", "")
        self.write("config", "[default]\ncredential_process = sh -c 'echo >>runs; cat .aws/keys'")
        keys = {"Version": 1, "AccessKeyId": "made", "SecretAccessKey": "SECRET",
                "Expiration": "2999-01-01T00:00:00.5+00:00"}
        self.write("keys", json.dumps(keys))
        self.assertEqual(self.signer()[0], "made")
        self.assertEqual((self.folder / "runs").read_text(), "\n")

        def expire(request, _):
            if "=made/" in request.headers["authorization"]:
                self.write("keys", json.dumps(keys | {"AccessKeyId": "renewed"}))
                return error(400, Code="ExpiredToken")
        self.server.alter = expire
        self.assertEqual(self.signer()[0], "renewed")
        expired = json.dumps(keys | {"Expiration": "2001-01-01T00:00:00Z"})
        for text, saying in [("SECRET", "did not print a JSON"), (expired, "expired"),
                             ('{"Version": 1}', "id is missing")]:
            self.write("keys", text)
            self.fails(OBJECT, saying=f"a.tly: credential_process: .*{saying}")
        self.write("config", "[default]\ncredential_process = false SECRET")
        self.fails(OBJECT, saying="credential_process: exited with 1")

    def test_without_credentials_nothing_is_asked_of_anyone(self):
        self.write("credentials", "")
        self.fails(OBJECT, saying="no credentials in .*--no-sign-request")
        self.fails(OBJECT, saying="secret access key is missing", AWS_ACCESS_KEY_ID="SECRET")
        self.fails(OBJECT, saying="control character", AWS_ACCESS_KEY_ID="id\r",
                   AWS_SECRET_ACCESS_KEY="SECRET")
        self.fails(OBJECT, saying="no profile 'p'", AWS_PROFILE="p")
        self.fails(OBJECT, saying="not the name of a region", AWS_REGION="a/b")
        self.fails("s3://id:SECRET@logs/a.tly", saying="s3://logs/a.tly: .*bucket's name")
        self.write("config", "[default]\nrole_arn = r")
        self.fails(OBJECT, saying="uses a role")
        self.assertEqual(self.server.requests, [])
        self.finds(OBJECT, "--no-sign-request")
        self.assertNotIn("authorization", self.server.requests[0].headers)

    def test_a_bucket_in_another_region_is_followed(self):
        for reply in [Reply(301, {"x-amz-bucket-region": "far"}), error(400, Region="far")]:
            self.server.alter = lambda request, _: (
                "/far/" not in request.headers["authorization"] and reply)
            self.assertEqual(self.signer()[1], "far")

    def test_refusals_give_the_cause_but_not_the_servers_words(self):
        self.server.alter = lambda *_: error(403, Code="RequestTimeTooSkewed")
        self.fails(OBJECT, saying=f"{OBJECT}: HTTP 403: this machine's clock")
        self.server.alter = lambda *_: error(403, Code="AccessDenied")
        self.fails("s3://logs/", saying="s3://logs/: HTTP 403: .*may not list")

    def test_a_prefix_stands_for_the_archives_below_it(self):
        keys = ["2026/a b+c.tly", "2026/day=1/100%.tly", "2026/ü?#.tly"]
        for key in [*keys, "2026/notes.txt", "20260/other.tly"]:
            self.put(key)
        self.server.keys_a_page = 2
        self.assertEqual(self.run_tally("grep", NEEDLE, "s3://logs/2026/").stdout,
                         "".join(f"s3://logs/{key}:{FOUND}" for key in keys))
        self.run_tally("merge", "--prefix", "all.tly", "s3://logs/2026/")
        self.assertEqual(self.run_tally("grep", NEEDLE, "all.tly").stdout.count(FOUND), 3)
        self.fails("s3://logs/2026", saying="404: .*a prefix must end in /")
        self.fails("s3://logs/2027/", saying="no .tly object")
        self.fails("s3://none/", saying="no such bucket")

    def test_a_listing_that_may_be_incomplete_is_an_error(self):
        page = (b"<ListBucketResult><IsTruncated>true</IsTruncated><Contents><Key>a.tly</Key>"
                b"</Contents><NextContinuationToken>1</NextContinuationToken></ListBucketResult>")
        for body, saying in [(page, "incomplete"), (page[:-9], "not a listing"),
                             (b"<html/>", "not a listing")]:
            self.server.alter = lambda *_: Reply(200, body=body)
            self.fails("s3://logs/", saying=saying)
