// GNU grep's output.

#include <algorithm>

#include "lib/include/tally/text.h"
#include "lib/search/output/printer.h"
#include "lib/support/base/utf8.h"

namespace tally {
namespace {

class TextPrinter final : public Printer {
 public:
  TextPrinter(const LineOptions& lines, const PrintOptions& options,
              PrintBuffer& out)
      : lines_(lines),
        options_(options),
        colors_(options.colors.value_or(
            Colors{"", "", "", "", "", "", "", "", false, false})),
        out_(out) {
    if (options.group_separator) {
      separator_ = Start(colors_.separator) + *options.group_separator +
                   std::string(Stop(colors_.separator)) + '\n';
    }
  }

  bool wants_matches() const override {
    return options_.only_matching || options_.colors || options_.columns ||
           options_.line_per_match;
  }

  void Begin(const Subject& subject) override {
    subject_ = subject;
    if (!options_.escape_names) return;
    subject_.name = escaped_name_ = EscapeForTerminal(subject.name);
    subject_.archive = escaped_archive_ = EscapeForTerminal(subject.archive);
  }

  absl::Status OpenGroup(bool first_in_member) override {
    if (separator_.empty()) return absl::OkStatus();
    if (first_in_member) return out_.sink().OpenGroup(separator_);
    out_.Put(separator_);
    return out_.status();
  }

  absl::Status Print(const PrintedLine& line) override {
    const std::string& match_color =
        line.selected ? colors_.selected_match : colors_.context_match;
    if (!options_.only_matching &&
        (!options_.line_per_match || line.matches.empty())) {
      PutHead(line, line.offset);
      PutBody(line, match_color);
      return out_.status();
    }
    for (const Span& match : line.matches) {
      if (options_.only_matching && match.empty()) continue;
      PrintedLine one = line;
      one.matches = {&match, 1};
      PutHead(one, line.offset + match.begin);
      if (options_.only_matching) {
        PutColored(match_color, line.text.substr(match.begin, match.size()));
        out_.Put('\n');
      } else {
        PutBody(one, match_color);
      }
    }
    return out_.status();
  }

  absl::Status End(bool lines_hidden, SearchTotals& totals) override {
    const bool found = totals.selected_lines > 0;
    if (lines_.report == Report::kCount) {
      if (options_.with_name) PutName(':');
      out_.PutNumber(totals.selected_lines);
      out_.Put('\n');
    } else if (ListsName(lines_.report, found)) {
      PutName('\n');
    } else if (found && lines_hidden) {
      // As in grep, the next group is then not the first.
      RETURN_IF_ERROR(out_.sink().OpenGroup(""));
      return out_.sink().BinaryMatches(FullName(subject_));
    }
    return out_.Flush();
  }

 private:
  std::string Start(const std::string& color) const {
    if (color.empty()) return "";
    return "\33[" + color + (colors_.erase ? "m\33[K" : "m");
  }

  std::string_view Stop(const std::string& color) const {
    return color.empty() ? "" : colors_.erase ? "\33[m\33[K" : "\33[m";
  }

  void PutColored(const std::string& color, std::string_view text) {
    if (color.empty()) return out_.Put(text);
    out_.Put(Start(color));
    out_.Put(text);
    out_.Put(Stop(color));
  }

  void PutName(char after) {
    if (!subject_.archive.empty()) {
      PutColored(colors_.name, subject_.archive);
      PutColored(colors_.separator, ":");
    }
    PutColored(colors_.name, subject_.name);
    if (options_.nul_after_name) {
      out_.Put('\0');
    } else if (after == '\n') {
      out_.Put(after);
    } else {
      PutColored(colors_.separator, {&after, 1});
    }
  }

  void PutField(const std::string& color, uint64_t number, char after) {
    if (!color.empty()) out_.Put(Start(color));
    out_.PutNumber(number);
    if (!color.empty()) out_.Put(Stop(color));
    PutColored(colors_.separator, {&after, 1});
  }

  void PutHead(const PrintedLine& line, uint64_t offset) {
    const char after = line.selected ? ':' : '-';
    if (options_.with_name) PutName(after);
    if (options_.line_numbers) {
      PutField(colors_.line_number, line.number, after);
    }
    if (options_.columns && !line.matches.empty()) {
      PutField(colors_.line_number, ColumnOf(line), after);
    }
    if (options_.byte_offsets) PutField(colors_.byte_offset, offset, after);
  }

  // An editor does not count a byte order mark.
  uint64_t ColumnOf(const PrintedLine& line) const {
    const bool marked =
        line.offset == 0 && !lines_.raw && line.text.starts_with(kUtf8Mark);
    const size_t mark = marked ? kUtf8Mark.size() : 0;
    return std::max(line.matches[0].begin, mark) - mark + 1;
  }

  void PutBody(const PrintedLine& line, const std::string& match_color) {
    const bool swapped = lines_.invert && colors_.reverse;
    const std::string& line_color =
        line.selected != swapped ? colors_.selected_line : colors_.context_line;
    std::string_view text = line.text;
    if (text.ends_with('\n')) text.remove_suffix(1);
    size_t done = 0;
    for (const Span match : line.matches) {
      if (match_color.empty()) break;
      if (match.empty()) continue;
      out_.Put(Start(line_color));
      out_.Put(text.substr(done, match.begin - done));
      PutColored(match_color, text.substr(match.begin, match.size()));
      done = match.end;
    }
    // A CR is left outside, or the terminal would erase the line after it.
    std::string_view tail = text.substr(done);
    const bool cr = tail.ends_with('\r');
    tail.remove_suffix(cr);
    if (!tail.empty()) PutColored(line_color, tail);
    out_.Put(cr ? "\r\n" : "\n");
  }

  const LineOptions lines_;
  const PrintOptions options_;
  const Colors colors_;
  PrintBuffer& out_;
  std::string separator_;  // A whole line, or empty for none.
  Subject subject_;
  std::string escaped_name_;
  std::string escaped_archive_;
};

}  // namespace

std::unique_ptr<Printer> MakeTextPrinter(const LineOptions& lines,
                                         const PrintOptions& options,
                                         PrintBuffer& out) {
  return std::make_unique<TextPrinter>(lines, options, out);
}

}  // namespace tally
