#include <tally/tally.h>

#include <cstdlib>
#include <iostream>
#include <utility>

void Check(const absl::Status& status) {
  if (status.ok()) return;
  std::cerr << status << '\n';
  std::exit(1);
}

template <typename T>
T Check(absl::StatusOr<T> result) {
  Check(result.status());
  return *std::move(result);
}

int main() {
  auto first = Check(tally::Transaction::Create("logs.tly", {.replace = true}));
  Check(first.Put({.path = "mon.log"}, "GET / 200\nGET /old 404\n"));
  Check(first.Put({.path = "tue.log"}, "PUT /new 201\nGET / 200\n"));
  Check(first.Commit());

  const tally::Reader logs = Check(tally::Reader::Open("logs.tly"));
  std::cout << "GETs: " << Check(logs.Count("GET ")) << '\n';
  for (const auto& next : Check(logs.Next({.prefix = "GET ", .until = " "}))) {
    std::cout << next.count << " of " << next.text << '\n';
  }
  Check(logs.Search({.pattern = " 4[0-9][0-9]$"}, [](const auto& line) {
    std::cout << line.path << ':' << line.number << ':' << line.text << '\n';
    return true;  // Go on.
  }));
  std::cout << Check(logs.Read("tue.log", /*offset=*/4, /*length=*/4)) << '\n';

  auto second = Check(tally::Transaction::Update("logs.tly"));
  Check(second.Remove("mon.log"));
  Check(second.Put({.path = "wed.log"}, "GET /new 200\n"));
  Check(second.Commit());

  Check(Check(tally::Reader::Open("logs.tly")).List("", [](const auto& member) {
    std::cout << member.path << ' ' << member.size << '\n';
    return true;
  }));
}
