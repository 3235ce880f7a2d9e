#include "lib/remote/http/easy_handle.h"

#include <fcntl.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <cstring>
#include <new>
#include <string_view>
#include <utility>

#include "lib/remote/http/environment.h"

namespace tally::remote {
namespace {

constexpr size_t kMostErrorBodyBytes = 64 << 10;
constexpr long kReceiveBufferBytes = 256 << 10;

int CloseSocketOnExec(void*, curl_socket_t socket, curlsocktype) {
  fcntl(socket, F_SETFD, FD_CLOEXEC);
  return CURL_SOCKOPT_OK;
}

Transfer::Outcome OutcomeOfFailure(CURLcode result) {
  using enum Transfer::Outcome;
  switch (result) {
    case CURLE_OPERATION_TIMEDOUT:
      return kTimedOut;
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_RESOLVE_PROXY:
    case CURLE_COULDNT_CONNECT:
    case CURLE_SSL_CONNECT_ERROR:
      return kUnreachable;
    case CURLE_GOT_NOTHING:
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
    case CURLE_SEND_ERROR:
    case CURLE_SEND_FAIL_REWIND:
    case CURLE_WEIRD_SERVER_REPLY:
      return kBroken;
    default:
      return kFailed;
  }
}

}  // namespace

Authorities Authorities::FromEnvironment([[maybe_unused]] const Libcurl& curl) {
  Authorities authorities = {
      .file = AbsolutePath(FirstVariable({"CURL_CA_BUNDLE", "SSL_CERT_FILE"})),
      .directory = FirstVariable({"SSL_CERT_DIR"})};
#if CURL_AT_LEAST_VERSION(7, 84, 0)
  // Given a bundle and no directory, libcurl parses the bundle once. Otherwise
  // it does so for each connection, which takes longer than the handshake.
  if (authorities.file.empty()) {
    CURL* const easy = curl.easy_init();
    const char* bundle = nullptr;
    curl.easy_getinfo(easy, CURLINFO_CAINFO, &bundle);
    curl.easy_cleanup(easy);  // The name is a constant of the library's.
    if (bundle != nullptr && access(bundle, R_OK) == 0) {
      authorities.file = bundle;
    }
  }
#endif
  return authorities;
}

CURLcode EasyHandle::Begin(Transfer& transfer, CURLM* multi) noexcept {
  transfer_ = &transfer;
  round_ = traffic_.Begin();
  declined_ = false;
  last_heard_ = Clock::now();
  detail_[0] = '\0';
  easy_ = curl_.easy_init();
  if (easy_ == nullptr) return CURLE_OUT_OF_MEMORY;
  for (const std::string& header : transfer.headers) {
    curl_slist* const longer = curl_.slist_append(headers_, header.c_str());
    if (longer == nullptr) return CURLE_OUT_OF_MEMORY;
    headers_ = longer;
  }
  if (const CURLcode result = Configure(); result != CURLE_OK) return result;
  return curl_.multi_add_handle(multi, easy_) == CURLM_OK ? CURLE_OK
                                                          : CURLE_OUT_OF_MEMORY;
}

CURLcode EasyHandle::Configure() noexcept {
  CURLcode result = CURLE_OK;
  const auto set = [&](CURLoption option, auto value) {
    if (result == CURLE_OK) result = curl_.easy_setopt(easy_, option, value);
  };
  set(CURLOPT_URL, transfer_->url.c_str());
  set(CURLOPT_PATH_AS_IS, 1L);
  set(CURLOPT_HTTPHEADER, headers_);
  set(CURLOPT_USERAGENT, "tally");
  // HTTP/2 would put all the requests through one connection's window.
  set(CURLOPT_HTTP_VERSION, static_cast<long>(CURL_HTTP_VERSION_1_1));
  set(CURLOPT_NOSIGNAL, 1L);
  set(CURLOPT_TCP_KEEPALIVE, 1L);
  set(CURLOPT_BUFFERSIZE, kReceiveBufferBytes);
  set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
  set(CURLOPT_SOCKOPTFUNCTION, &CloseSocketOnExec);
  set(CURLOPT_ERRORBUFFER, detail_.data());
  set(CURLOPT_HEADERFUNCTION, &OnHeader);
  set(CURLOPT_HEADERDATA, this);
  set(CURLOPT_WRITEFUNCTION, &OnBody);
  set(CURLOPT_WRITEDATA, this);

  const std::string& file =
      transfer_->ca_file.empty() ? authorities_.file : transfer_->ca_file;
  const std::string& directory = authorities_.directory;
  if (!file.empty()) {
    set(CURLOPT_CAINFO, file.c_str());
    set(CURLOPT_PROXY_CAINFO, file.c_str());
  }
  if (!file.empty() || !directory.empty()) {  // Not every TLS library has it.
    curl_.easy_setopt(easy_, CURLOPT_CAPATH,
                      directory.empty() ? nullptr : directory.c_str());
  }
  return result;
}

size_t EasyHandle::OnHeader(char* data, size_t, size_t size,
                            void* self) noexcept {
  auto& handle = *static_cast<EasyHandle*>(self);
  handle.last_heard_ = handle.last_header_ = Clock::now();
  try {
    handle.transfer_->response.AddLine({data, size});
  } catch (const std::bad_alloc&) {
    return 0;
  }
  return size;
}

size_t EasyHandle::OnBody(char* data, size_t, size_t size,
                          void* self) noexcept {
  auto& handle = *static_cast<EasyHandle*>(self);
  Response& response = handle.transfer_->response;
  handle.last_heard_ = Clock::now();
  try {
    if (response.succeeded()) {
      handle.declined_ = !(*handle.transfer_->receive)(response, {data, size});
    } else {
      response.error_body.append(data, size);
      handle.declined_ = response.error_body.size() > kMostErrorBodyBytes;
    }
  } catch (const std::bad_alloc&) {
    return 0;
  }
  response.body_bytes += size;
  return handle.declined_ ? 0 : size;
}

void EasyHandle::End(CURLcode result, CURLM* multi) noexcept {
  if (declined_ && transfer_->response.succeeded()) {
    transfer_->outcome = Transfer::Outcome::kDeclined;
  } else if (declined_ || result == CURLE_OK) {
    NoteAnswer();
  } else {
    NoteFailure(result);
  }
  traffic_.End(round_, transfer_->response.body_bytes);
  if (easy_ != nullptr) curl_.multi_remove_handle(multi, easy_);
  curl_.easy_cleanup(std::exchange(easy_, nullptr));
  curl_.slist_free_all(std::exchange(headers_, nullptr));
}

void EasyHandle::NoteAnswer() noexcept {
  Response& response = transfer_->response;
  transfer_->outcome = Transfer::Outcome::kAnswered;
  if (response.succeeded()) {
    curl_off_t sent = 0;
    curl_off_t answered = 0;
    curl_.easy_getinfo(easy_, CURLINFO_PRETRANSFER_TIME_T, &sent);
    curl_.easy_getinfo(easy_, CURLINFO_STARTTRANSFER_TIME_T, &answered);
    traffic_.Measure(std::chrono::microseconds(answered - sent), last_header_,
                     response.body_bytes);
    return;
  }
  const char* location = nullptr;
  curl_.easy_getinfo(easy_, CURLINFO_REDIRECT_URL, &location);
  try {
    if (location != nullptr) response.location = location;
  } catch (const std::bad_alloc&) {
    NoteFailure(CURLE_OUT_OF_MEMORY);
  }
}

void EasyHandle::NoteFailure(CURLcode result) noexcept {
  long proxy_status = 0;
  long error = 0;
  curl_.easy_getinfo(easy_, CURLINFO_HTTP_CONNECTCODE, &proxy_status);
  curl_.easy_getinfo(easy_, CURLINFO_OS_ERRNO, &error);
  transfer_->outcome = OutcomeOfFailure(result);
  const auto say = [this](const char* first, const char* second = "") {
    std::snprintf(transfer_->cause.data(), transfer_->cause.size(), "%s%s",
                  first, second);
  };
  // libcurl's own detail may quote a proxy's URL, with its password, so it is
  // passed on only where it is about TLS.
  if (proxy_status >= 300) {
    if (proxy_status < 500) transfer_->outcome = Transfer::Outcome::kFailed;
    std::snprintf(transfer_->cause.data(), transfer_->cause.size(),
                  "the proxy answered %ld", proxy_status);
  } else if (result == CURLE_PEER_FAILED_VERIFICATION) {
    say("the certificate is not trusted: ", detail_.data());
  } else if (result == CURLE_SSL_CONNECT_ERROR ||
             result == CURLE_SSL_CACERT_BADFILE) {
    say("TLS failed: ", detail_.data());
  } else if (result == CURLE_OPERATION_TIMEDOUT) {
    say("timed out");
  } else if (result == CURLE_PARTIAL_FILE) {
    say("the response was cut short");
  } else if (result == CURLE_COULDNT_CONNECT && error != 0) {
    say("cannot connect: ", std::strerror(static_cast<int>(error)));
  } else {
    say(curl_.easy_strerror(result));
  }
}

}  // namespace tally::remote
