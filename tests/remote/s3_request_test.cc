// How requests to S3 are addressed and signed. None of them is sent.

#include <gmock/gmock.h>

#include <string>
#include <utility>
#include <vector>

#include "lib/remote/s3/service.h"
#include "lib/remote/s3/settings.h"
#include "lib/remote/s3/signature.h"

namespace tally::remote {
namespace {

std::string AuthorizationOf(const char* url, std::vector<std::string> headers) {
  SignGet(Url::Parse(url).value(),
          {"AKIAIOSFODNN7EXAMPLE", "wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY"},
          "us-east-1", absl::FromUnixSeconds(1369353600), headers);
  return headers.back();
}

// The examples in the S3 API reference.
TEST(S3Signature, IsAmazons) {
  EXPECT_EQ(
      AuthorizationOf("https://examplebucket.s3.amazonaws.com/test.txt",
                      {"Range: bytes=0-9"}),
      "Authorization: AWS4-HMAC-SHA256 Credential=AKIAIOSFODNN7EXAMPLE/20130524"
      "/us-east-1/s3/aws4_request,SignedHeaders=host;range;x-amz-content-sha256"
      ";x-amz-date,Signature=f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd9"
      "1039c6036bdb41");
  EXPECT_THAT(
      AuthorizationOf(
          "https://examplebucket.s3.amazonaws.com:443/?prefix=J&max-keys=2",
          {}),
      testing::EndsWith("34b48302e7b5fa45bde8084f4b7868a86f0a534bc59db6670ed571"
                        "1ef69dc6f7"));
}

std::string AddressOf(const char* url, S3Settings settings) {
  const auto service = S3Service::Create(std::move(settings)).value();
  return service->ResourceAt(S3Path::Parse(url).value())->url().text();
}

TEST(S3Address, HasTheBucketInTheHostWhereItFits) {
  EXPECT_EQ(
      AddressOf("s3://logs/a b/../ü+?.tly", {.region = "eu-west-1"}),
      "https://logs.s3.eu-west-1.amazonaws.com/a%20b/../%C3%BC%2B%3F.tly");
  EXPECT_EQ(AddressOf("s3://logs", {.region = "cn-north-1"}),
            "https://logs.s3.cn-north-1.amazonaws.com.cn/");
  EXPECT_EQ(AddressOf("s3://my.logs/a", {.region = "us-east-1"}),
            "https://s3.us-east-1.amazonaws.com/my.logs/a");
  EXPECT_EQ(AddressOf("s3://logs/a", {.endpoint_url = "http://store:9/s3/"}),
            "http://store:9/s3/logs/a");
  EXPECT_EQ(AddressOf("s3://logs/a", {.endpoint_url = "http://store",
                                      .addressing_style = "virtual"}),
            "http://logs.store/a");
}

TEST(AwsConfigFile, HasNestedKeys) {
  const ConfigFile expected = {
      {"profile a", {{"region", "x"}, {"s3", ""}, {"s3.style", "p=q"}}},
      {"default", {{"region", "y"}}}};
  EXPECT_EQ(ParseConfigFile("# a\n[ profile  a ]\ns3 =\n  style = p=q\n\n"
                            "Region=x\n[default]\n  ; b\n  region: y")
                .value(),
            expected);
  EXPECT_THAT(std::string(ParseConfigFile("[a]\nsecret").status().message()),
              testing::AllOf(testing::HasSubstr("line 2"),
                             testing::Not(testing::HasSubstr("secret"))));
}

}  // namespace
}  // namespace tally::remote
