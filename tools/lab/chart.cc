#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "tools/lab/comparison.h"

namespace tally::lab {
namespace {

// In pixels.
constexpr int kMargin = 16;
constexpr int kBarsLeft = 230;
constexpr int kBarsWidth = 480;
constexpr int kChartWidth = kBarsLeft + kBarsWidth + 60;
constexpr int kRowHeight = 18;
constexpr int kLegendHeight = 36;
constexpr int kTitleHeight = 46;
constexpr int kAxisHeight = 44;

constexpr char kInk[] = "#222222";
constexpr char kGridColor[] = "#dddddd";
constexpr char kDataColor[] = "#2f6db3";
constexpr char kHeaderColor[] = "#a9c6e8";
constexpr char kEntropyColor[] = "#c8452c";

class Canvas {
 public:
  void Text(double x, double y, const std::string& text,
            const char* anchor = "start", const char* color = kInk) {
    absl::StrAppendFormat(
        &body_,
        "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s'>%s</text>\n", x, y,
        anchor, color,
        absl::StrReplaceAll(text,
                            {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}));
  }

  void Box(double x, double y, double width, double height, const char* color) {
    absl::StrAppendFormat(
        &body_,
        "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='%s'/>\n", x,
        y, width, height, color);
  }

  std::string Finish(int height) const {
    return absl::StrFormat(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%1$d' height='%2$d' "
        "viewBox='0 0 %1$d %2$d' font-family='sans-serif' font-size='12'>\n"
        "<rect width='%1$d' height='%2$d' fill='white'/>\n%3$s</svg>\n",
        kChartWidth, height, body_);
  }

 private:
  std::string body_;
};

void DrawLegend(Canvas& canvas) {
  canvas.Box(kBarsLeft, kMargin, 12, 12, kDataColor);
  canvas.Text(kBarsLeft + 18, kMargin + 10, "as the paper counts");
  canvas.Box(kBarsLeft + 170, kMargin, 12, 12, kHeaderColor);
  canvas.Text(kBarsLeft + 188, kMargin + 10, "the header that it leaves out");
}

// The smallest file on top. Returns the panel's height.
int DrawPanel(const std::vector<std::string>& methods,
              const Comparison::File& file, int top, Canvas& canvas) {
  std::vector<size_t> order(methods.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return file.sizes[a].file_bytes < file.sizes[b].file_bytes;
  });
  const double longest =
      std::max(8.0, file.BitsPerByte(file.sizes[order.back()].file_bytes));
  const int tick = static_cast<int>(std::ceil(longest / 12));
  const double scale = kBarsWidth / longest;
  const int first_row = top + kTitleHeight;
  const int height = kRowHeight * static_cast<int>(methods.size());

  canvas.Text(kMargin, top + 20,
              absl::StrFormat("%s, %d bytes", file.name, file.bytes));
  for (int bits = 0; bits <= longest; bits += tick) {
    const double x = kBarsLeft + bits * scale;
    canvas.Box(x, first_row, 1, height, kGridColor);
    canvas.Text(x, first_row + height + 15, std::to_string(bits), "middle");
  }
  canvas.Text(kBarsLeft + kBarsWidth / 2.0, first_row + height + 32,
              "bits per byte", "middle");
  int y = first_row;
  for (const size_t i : order) {
    const double whole = file.BitsPerByte(file.sizes[i].file_bytes);
    const double data = file.BitsPerByte(file.sizes[i].bytes);
    canvas.Text(kBarsLeft - 8, y + 13, methods[i], "end");
    canvas.Box(kBarsLeft, y + 3, whole * scale, kRowHeight - 6, kHeaderColor);
    canvas.Box(kBarsLeft, y + 3, data * scale, kRowHeight - 6, kDataColor);
    canvas.Text(kChartWidth - kMargin, y + 13, absl::StrFormat("%.2f", whole),
                "end");
    y += kRowHeight;
  }
  const double x = kBarsLeft + file.entropy * scale;
  canvas.Box(x - 1, first_row - 4, 2, height + 4, kEntropyColor);
  canvas.Text(x, first_row - 8,
              absl::StrFormat("entropy of order 0: %.2f", file.entropy),
              "middle", kEntropyColor);
  return kTitleHeight + height + kAxisHeight;
}

}  // namespace

std::string ToChart(const Comparison& comparison) {
  Canvas canvas;
  DrawLegend(canvas);
  int top = kLegendHeight;
  for (const Comparison::File& file : comparison.files) {
    top += DrawPanel(comparison.methods, file, top, canvas);
  }
  return canvas.Finish(top);
}

}  // namespace tally::lab
