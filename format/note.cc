#include "format/note.h"

#include "format/bytes.h"

namespace tally::format {

std::string EncodeNote(const Note& note) {
  std::string out;
  PutVarint(ZigZag(note.seconds), out);
  PutString(note.label, out);
  return out;
}

absl::StatusOr<Note> DecodeNote(std::string_view payload) {
  ByteReader in(payload);
  Note note;
  note.seconds = static_cast<int64_t>(UnZigZag(in.Varint()));
  note.label = in.Bytes(in.Varint(kMaxCommitLabelBytes));
  if (!in.done()) return Malformed("bad note");
  return note;
}

}  // namespace tally::format
